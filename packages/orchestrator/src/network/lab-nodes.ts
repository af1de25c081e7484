import { EnvironmentError, messageOf } from '@stplab/errors';
import type { LabEvent, NodeIdentity, NodeState } from '@stplab/measure';
import type { Args, CapturedFrame, CommandName, ErrDisableChange, ProbeSamples, Reply, Report } from '@stplab/node';
import type { NodeHandle, Runtime } from '@stplab/runtime';

/** Something happened to a node that the orchestrator did not ask for. */
export type UnexpectedNodeEvent =
  { kind: 'died'; node: string; reason: string } | { kind: 'silent' | 'answering' | 'returned'; node: string };

/** All the times that the listener gets are on the lab's clock. */
export interface LabNodesListener {
  event(event: LabEvent): void;
  errDisable(node: string, change: ErrDisableChange): void;
  samples(samples: ProbeSamples): void;
  frames(frames: CapturedFrame[]): void;
  unexpectedNodeEvent(event: UnexpectedNodeEvent): void;
}

type TimedCommand = { [Name in CommandName]: Reply<Name> extends number ? Name : never }[CommandName];

/**
 * Starts, stops and sends commands to the lab's nodes by name. It converts their times to the lab's clock, which starts
 * at 0.
 */
export class LabNodes {
  private readonly originMs: number;
  private readonly handles = new Map<string, NodeHandle>();
  /** The nodes that are frozen or have stopped answering. A request to one of them would only time out. */
  private readonly unresponsive = new Set<string>();
  private readonly diedMs = new Map<string, number>();

  constructor(
    readonly runtime: Runtime,
    private readonly listener: LabNodesListener,
  ) {
    this.originMs = runtime.clock.now();
  }

  get nowMs(): number {
    return this.runtime.clock.now() - this.originMs;
  }

  /** The names of the nodes that answer requests. */
  get answering(): string[] {
    return [...this.handles.keys()].filter((name) => !this.unresponsive.has(name));
  }

  /**
   * The largest error in the time between two events. The events may come from two machines, whose clock errors add up.
   */
  get clockUncertaintyMs(): number {
    const offsets = new Set([...this.handles.values()].flatMap(({ clockOffset }) => clockOffset ?? []));
    const [worst = 0, next = 0] = [...offsets].map(({ uncertaintyMs }) => uncertaintyMs).sort((a, b) => b - a);
    return worst + next;
  }

  sleepUntil(timeMs: number, wake?: AbortSignal, restMs?: number): Promise<void> {
    return this.runtime.sleepUntil(timeMs + this.originMs, wake, restMs);
  }

  answers(name: string): boolean {
    return this.handles.has(name) && !this.unresponsive.has(name);
  }

  hostOf(name: string): string {
    return this.handles.get(name)?.host ?? '';
  }

  identityOf(name: string): NodeIdentity {
    return this.handles.get(name)?.identity ?? {};
  }

  async launch(node: string): Promise<void> {
    const { listener } = this;
    let current: NodeHandle | null = null;
    const isCurrent = (): boolean => current !== null && this.handles.get(node) === current;
    const handle = await this.runtime
      .launch(node, {
        report: (report) => isCurrent() && this.receive(node, report),
        died: (reason) => {
          if (!isCurrent()) return;
          this.handles.delete(node);
          this.diedMs.set(node, this.nowMs);
          listener.unexpectedNodeEvent({ kind: 'died', node, reason });
        },
        silent: (isSilent) => {
          if (!isCurrent()) return;
          if (isSilent) this.unresponsive.add(node);
          listener.unexpectedNodeEvent({ kind: isSilent ? 'silent' : 'answering', node });
        },
        returned: () => listener.unexpectedNodeEvent({ kind: 'returned', node }),
      })
      .catch((error: unknown) => Promise.reject(new EnvironmentError(`${node} ${messageOf(error)}`)));
    if (!handle) return;
    current = handle;
    this.handles.set(node, handle);
    this.unresponsive.delete(node);
    this.reportState(node, 'running', this.nowMs);
  }

  /** Sends a command and returns the reply, or null if the node is dead, frozen or not answering. */
  async ask<Name extends CommandName>(node: string, command: Name, args: Args<Name>): Promise<Reply<Name> | null> {
    if (this.unresponsive.has(node)) return null;
    try {
      return (await this.handles.get(node)?.request(command, args)) ?? null;
    } catch (error) {
      throw error instanceof EnvironmentError ? new EnvironmentError(`${node}: ${error.message}`) : error;
    }
  }

  /** Sends a command, and returns the time at which it took effect. */
  async tell<Name extends TimedCommand>(node: string, command: Name, args: Args<Name>): Promise<number | null> {
    const atMs: number | null = await this.ask(node, command, args);
    return atMs === null ? null : atMs - this.offsetMs(node);
  }

  /**
   * Waits until the nodes have reported everything that happened before the call. Returns the nodes that are not at
   * rest.
   */
  async sync(nodes: readonly string[] = this.answering): Promise<string[]> {
    const replies = await Promise.all(nodes.map((node) => this.ask(node, 'sync', null)));
    return nodes.filter((_node, index) => replies[index]?.atRest === false);
  }

  /** Resets the nodes' records of late timers and dropped frames, so that these do not count against the next step. */
  async resetHealth(nodes: readonly string[] = this.answering): Promise<void> {
    await Promise.all(nodes.map((node) => this.ask(node, 'health', null)));
  }

  async kill(node: string): Promise<number> {
    const handle = this.handles.get(node);
    this.handles.delete(node);
    const atMs = handle ? (await handle.kill()) - this.originMs : this.diedMs.get(node);
    return this.reportState(node, 'killed', atMs ?? this.nowMs);
  }

  /** If this fails, the nodes are as they were. */
  async prepareToFreeze(nodes: readonly string[]): Promise<void> {
    for (const node of nodes) if (this.answers(node)) await this.handles.get(node)?.prepareToFreeze?.();
  }

  async freeze(node: string): Promise<number> {
    const handle = this.unresponsive.has(node) ? undefined : this.handles.get(node);
    this.unresponsive.add(node);
    return this.reportState(node, 'frozen', handle ? (await handle.freeze()) - this.originMs : this.nowMs);
  }

  async thaw(node: string): Promise<number> {
    const atMs = await this.handles.get(node)?.thaw();
    this.unresponsive.delete(node);
    // The freeze makes timers late and fills sockets, which is not the machine's fault. The node has seen all of that
    // by its first answer, so its record is reset then.
    this.sync([node])
      .then(() => this.resetHealth([node]))
      .catch(() => {});
    return this.reportState(node, 'running', atMs === undefined ? this.nowMs : atMs - this.originMs);
  }

  private reportState(node: string, state: NodeState, atMs: number): number {
    this.listener.event({ atMs, node, type: 'node', state });
    return atMs;
  }

  private offsetMs(node: string): number {
    return this.originMs + (this.handles.get(node)?.clockOffset?.ms ?? 0);
  }

  private receive(node: string, { events, samples, frames, errDisables = [] }: Report): void {
    const { listener } = this;
    const offsetMs = this.offsetMs(node);
    for (const { atMs, ...event } of events) listener.event({ atMs: atMs - offsetMs, node, ...event });
    for (const change of errDisables) listener.errDisable(node, change);
    // A simulated node uses the lab's clock, so its many samples and frames need not be copied.
    if (offsetMs === 0) {
      for (const each of samples) listener.samples(each);
      if (frames.length > 0) listener.frames(frames);
      return;
    }
    for (const { sentMs, arrivals, ...rest } of samples) {
      listener.samples({
        ...rest,
        sentMs: sentMs.map((atMs) => atMs - offsetMs),
        arrivals: arrivals.map(([sequence, atMs]) => [sequence, atMs - offsetMs]),
      });
    }
    if (frames.length > 0) listener.frames(frames.map((frame) => ({ ...frame, atMs: frame.atMs - offsetMs })));
  }
}
