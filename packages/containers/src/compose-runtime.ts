import { WallClock } from '@stplab/clock';
import { EnvironmentError } from '@stplab/errors';
import { clockId } from '@stplab/node';
import {
  connectToNode,
  type NodeHandle,
  type NodeListener,
  type Runtime,
  type RuntimeOptions,
  sleepOn,
} from '@stplab/runtime';
import { ClockEstimates } from './clock-estimate.ts';
import { ContainerNode, type NodeEndpoint, type ConnectionContext } from './container-node.ts';
import { type Handover, latestHandover } from './handover.ts';
import { serviceNames } from './names.ts';
import { acceptsConnection, type NodeChecks, watchForReturn, watchNode } from './node-watch.ts';
import { retry } from './poll.ts';
import { locateService } from './locate-service.ts';

/** How long a new lab waits for its containers. A container that starts later joins when it appears. */
const NODES_START_TIMEOUT_MS = 60_000;
/** The engine restarts a container that the lab killed, after a delay that doubles with each quick restart. */
const RESTART_TIMEOUT_MS = 30_000;

/**
 * Connects to nodes that Compose or Swarm has started. It runs in the container of the controller, the process that
 * commands the lab, which has no access to the Docker engine. The nodes keep running when the controller ends. So that
 * the next controller can continue, each controller stores its state (the "handover") as JSON in every node's "memo", a
 * string that the node keeps in memory.
 */
export class ComposeRuntime implements Runtime {
  readonly name = 'docker';
  readonly clock = new WallClock();
  /** The names of the nodes that were down when this controller started. */
  readonly downAtStart = new Set<string>();
  private readonly context: ConnectionContext;
  private readonly services: Map<string, string>;
  /**
   * The nodes by name. The value is null for a node that was down when this controller started, until that node joins.
   */
  private readonly nodes = new Map<string, ContainerNode | null>();
  private readonly stoppedByPreviousController = new Set<string>();
  private isClosed = false;

  constructor({ lab, replyTimeoutMs }: Pick<RuntimeOptions, 'lab' | 'replyTimeoutMs'>, secret: string) {
    this.context = { clock: this.clock, clocks: new ClockEstimates(clockId()), secret, replyTimeoutMs };
    this.services = serviceNames(lab);
  }

  /** The names of the nodes that were killed or frozen through a controller, and not from outside the lab. */
  get stoppedByLab(): string[] {
    return [...this.services.keys()].filter((name) => this.isStoppedByLab(name));
  }

  /** Call this before any `launch`. It returns the handover that the previous controller stored in the nodes, if any. */
  async waitForNodes(): Promise<Handover | null> {
    const memos: (string | null)[] = [];
    const startMs = this.clock.now();
    // A node that holds a memo has had a controller before. The lab is then not new, so missing nodes are really down.
    const canStopWaiting = (): boolean =>
      memos.some(Boolean) && this.clock.now() - startMs > this.context.replyTimeoutMs;
    await Promise.all(
      [...this.services.keys()].map((name) =>
        retry(NODES_START_TIMEOUT_MS, () => this.readMemo(name), canStopWaiting).then(
          (memo) => memos.push(memo),
          () => this.downAtStart.add(name),
        ),
      ),
    );
    const handover = latestHandover(memos);
    for (const name of handover?.held ?? []) {
      this.stoppedByPreviousController.add(name);
      this.downAtStart.add(name);
    }
    return handover;
  }

  async launch(name: string, listener: NodeListener): Promise<NodeHandle | null> {
    const isFirstLaunch = !this.nodes.has(name);
    const node = isFirstLaunch && this.downAtStart.has(name) ? null : await this.connect(name, listener);
    this.nodes.set(name, node);
    const checks: NodeChecks = {
      isCurrent: () => !this.isClosed && this.nodes.get(name) === node,
      isReachable: async () => !this.isStoppedByLab(name) && acceptsConnection(this.context, () => this.locate(name)),
    };
    if (node) watchNode(node, checks, listener);
    else watchForReturn(checks, listener);
    return node;
  }

  sleepUntil(timeMs: number, wake?: AbortSignal): Promise<void> {
    return sleepOn(this.clock, timeMs, wake);
  }

  /** Closes only the connections. Ending the containers is left to Compose or Swarm. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const node of this.nodes.values()) node?.close();
  }

  private isStoppedByLab(name: string): boolean {
    const node = this.nodes.get(name);
    if (!node) return this.stoppedByPreviousController.has(name);
    return node.state === 'killed' || (node.state === 'stopped' && node.isOpen);
  }

  private locate(name: string): Promise<NodeEndpoint> {
    return locateService(this.services.get(name) ?? name, this.context);
  }

  /** Returns the node's memo, which is null if no controller has stored a handover there. */
  private async readMemo(name: string): Promise<string | null> {
    const { control } = await this.locate(name);
    const client = await connectToNode(control, this.context, { report() {}, silent() {} });
    return client.request('memo', null).finally(() => client.close());
  }

  private connect(name: string, listener: NodeListener): Promise<ContainerNode> {
    const mayBeFrozen = !this.nodes.get(name) && this.stoppedByPreviousController.has(name);
    const attempt = async (): Promise<ContainerNode> => {
      const endpoint = await this.locate(name);
      if (mayBeFrozen) await endpoint.wake();
      return ContainerNode.connect(this.context, endpoint, listener);
    };
    return retry(
      this.isStoppedByLab(name) ? RESTART_TIMEOUT_MS : this.context.replyTimeoutMs,
      attempt,
      () => this.isClosed,
    ).catch(() => {
      const advice = 'start or unpause it with Docker, and it rejoins by itself';
      throw new EnvironmentError(`does not answer in the service "${this.services.get(name)}": ${advice}`);
    });
  }
}
