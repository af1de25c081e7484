import { setTimeout } from 'node:timers/promises';
import { connectToNode, type NodeListener } from '@stplab/runtime';
import type { ContainerNode, ContainerPlace, ContainerSite } from './container-node.ts';
import { watchWhile } from './poll.ts';

/** A container that was paused answers on its old connection at about the same time as on a new one. */
const CATCH_UP_MS = 1500;

export interface Lookout {
  /** False once the node has a successor, or the lab is closing. */
  isCurrent(): boolean;
  /** Whether a node answers in its place. */
  answers(): Promise<boolean>;
}

/** Whether a node accepts a new connection. */
export async function answers(site: ContainerSite, locate: () => Promise<ContainerPlace>): Promise<boolean> {
  try {
    const { control } = await locate();
    (await connectToNode(control, site, { report() {}, silent() {} })).close();
    return true;
  } catch {
    return false;
  }
}

/** Tells of a node's death, and of its return, whoever brings them about. */
export function watchNode(node: ContainerNode, lookout: Lookout, listener: NodeListener): void {
  const isSilent = (): boolean => node.state === 'silent';
  // No word comes from a container whose machine is cut off, even when Swarm has put another in its place.
  watchWhile(
    () => node.isOpen,
    async () => {
      if (!isSilent() || !(await lookout.answers())) return;
      await setTimeout(CATCH_UP_MS, null, { ref: false });
      if (isSilent()) node.close();
    },
  );
  void node.closed.then(() => {
    if (lookout.isCurrent() && node.state !== 'killed') listener.died('ended with its container');
    watchForReturn(lookout, listener);
  });
}

export function watchForReturn(lookout: Lookout, listener: NodeListener): void {
  watchWhile(lookout.isCurrent, async () => {
    if ((await lookout.answers()) && lookout.isCurrent()) listener.returned();
  });
}
