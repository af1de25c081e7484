import { setTimeout } from 'node:timers/promises';
import { connectToNode, type NodeListener } from '@stplab/runtime';
import type { ContainerNode, ConnectionContext, NodeEndpoint } from './container-node.ts';
import { pollWhile } from './poll.ts';

/** After `docker unpause`, a node answers on its old connection at most this long after it accepts a new one. */
const CATCH_UP_MS = 1500;

/** What the functions below need to ask the runtime about a node. */
export interface NodeChecks {
  /** Returns false once the node has been replaced by a newer one, or the lab is closing. */
  isCurrent(): boolean;
  /** Whether a node of this name accepts a new control connection. */
  isReachable(): Promise<boolean>;
}

export async function acceptsConnection(
  context: ConnectionContext,
  locate: () => Promise<NodeEndpoint>,
): Promise<boolean> {
  try {
    const { control } = await locate();
    (await connectToNode(control, context, { report() {}, silent() {} })).close();
    return true;
  } catch {
    return false;
  }
}

/** Tells the listener when the node dies and when it comes back, whoever causes that. */
export function watchNode(node: ContainerNode, checks: NodeChecks, listener: NodeListener): void {
  const isSilent = (): boolean => node.state === 'silent';
  // The connection to a container on an unreachable machine never closes, even after Swarm has replaced the container.
  // So if a new connection works while the old one stays silent, the old one is closed here.
  pollWhile(
    () => node.isOpen,
    async () => {
      if (!isSilent() || !(await checks.isReachable())) return;
      await setTimeout(CATCH_UP_MS, null, { ref: false });
      if (isSilent()) node.close();
    },
  );
  void node.closed.then(() => {
    if (checks.isCurrent() && node.state !== 'killed') listener.died('ended with its container');
    watchForReturn(checks, listener);
  });
}

/** Tells the listener when a node that is down accepts connections again. */
export function watchForReturn(checks: NodeChecks, listener: NodeListener): void {
  pollWhile(checks.isCurrent, async () => {
    if ((await checks.isReachable()) && checks.isCurrent()) listener.returned();
  });
}
