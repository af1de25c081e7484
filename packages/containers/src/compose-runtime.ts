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
import { ContainerNode, type ContainerPlace, type ContainerSite } from './container-node.ts';
import { type Handover, latestHandover } from './handover.ts';
import { serviceNames } from './names.ts';
import { answers, type Lookout, watchForReturn, watchNode } from './node-watch.ts';
import { poll } from './poll.ts';
import { locateService } from './service-place.ts';

/** How long a new lab waits for its containers. Any that come later join then. */
const GATHER_MS = 60_000;
/** The engine restarts a container that the lab killed, after a wait that doubles if that happens often. */
const RESTART_MS = 30_000;

/**
 * Nodes that Compose or Swarm has started, as their controller sees them from a container of its own. It has no engine,
 * and the nodes outlive it.
 */
export class ComposeRuntime implements Runtime {
  readonly name = 'docker';
  readonly clock = new WallClock();
  /** The nodes that the lab begins without. */
  readonly absent = new Set<string>();
  private readonly site: ContainerSite;
  private readonly services: Map<string, string>;
  /** Null for one that the lab began without, until it joins. */
  private readonly nodes = new Map<string, ContainerNode | null>();
  private readonly heldBefore = new Set<string>();
  private isClosed = false;

  constructor({ lab, replyTimeoutMs }: Pick<RuntimeOptions, 'lab' | 'replyTimeoutMs'>, secret: string) {
    this.site = { clock: this.clock, clocks: new ClockEstimates(clockId()), secret, replyTimeoutMs };
    this.services = serviceNames(lab);
  }

  /** The nodes that the lab itself has killed or frozen. */
  get held(): string[] {
    return [...this.services.keys()].filter((name) => this.isHeld(name));
  }

  /** Waits for the nodes, before any is launched. Returns what the controller before this one left with them. */
  async gather(): Promise<Handover | null> {
    const memos: (string | null)[] = [];
    const startMs = this.clock.now();
    const wasRunning = (): boolean => memos.some(Boolean) && this.clock.now() - startMs > this.site.replyTimeoutMs;
    await Promise.all(
      [...this.services.keys()].map((name) =>
        poll(GATHER_MS, () => this.readMemo(name), wasRunning).then(
          (memo) => memos.push(memo),
          () => this.absent.add(name),
        ),
      ),
    );
    const handover = latestHandover(memos);
    for (const name of handover?.held ?? []) {
      this.heldBefore.add(name);
      this.absent.add(name);
    }
    return handover;
  }

  async launch(name: string, listener: NodeListener): Promise<NodeHandle | null> {
    const isFirst = !this.nodes.has(name);
    const node = isFirst && this.absent.has(name) ? null : await this.dial(name, listener);
    this.nodes.set(name, node);
    const lookout: Lookout = {
      isCurrent: () => !this.isClosed && this.nodes.get(name) === node,
      answers: async () => !this.isHeld(name) && answers(this.site, () => this.locate(name)),
    };
    if (node) watchNode(node, lookout, listener);
    else watchForReturn(lookout, listener);
    return node;
  }

  sleepUntil(timeMs: number, wake?: AbortSignal): Promise<void> {
    return sleepOn(this.clock, timeMs, wake);
  }

  /** The nodes go on: they are the engine's to end. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const node of this.nodes.values()) node?.close();
  }

  private isHeld(name: string): boolean {
    const node = this.nodes.get(name);
    if (!node) return this.heldBefore.has(name);
    return node.state === 'killed' || (node.state === 'stopped' && node.isOpen);
  }

  private locate(name: string): Promise<ContainerPlace> {
    return locateService(this.services.get(name) ?? name, this.site);
  }

  private async readMemo(name: string): Promise<string | null> {
    const { control } = await this.locate(name);
    const client = await connectToNode(control, this.site, { report() {}, silent() {} });
    return client.request('memo', null).finally(() => client.close());
  }

  private dial(name: string, listener: NodeListener): Promise<ContainerNode> {
    const mayBeFrozen = !this.nodes.get(name) && this.heldBefore.has(name);
    const attempt = async (): Promise<ContainerNode> => {
      const place = await this.locate(name);
      if (mayBeFrozen) await place.rouse();
      return ContainerNode.dial(this.site, place, listener);
    };
    return poll(this.isHeld(name) ? RESTART_MS : this.site.replyTimeoutMs, attempt, () => this.isClosed).catch(() => {
      const advice = 'start or unpause it with Docker, and it rejoins by itself';
      throw new EnvironmentError(`does not answer in the service "${this.services.get(name)}": ${advice}`);
    });
  }
}
