import { EnvironmentError, messageOf } from '@stplab/errors';
import type { LabEvent, NodeIdentity, NodeState } from '@stplab/measure';
import type { Args, CapturedFrame, CommandName, ErrDisableChange, ProbeSamples, Reply, Report } from '@stplab/node';
import type { NodeHandle, Runtime } from '@stplab/runtime';

/** Something befell a node that the orchestrator did not ask for. */
export type Mishap =
  { kind: 'died'; node: string; reason: string } | { kind: 'silent' | 'answering' | 'returned'; node: string };

/** Every time is on the lab's clock. */
export interface FleetListener {
  event(event: LabEvent): void;
  errDisable(node: string, change: ErrDisableChange): void;
  samples(samples: ProbeSamples): void;
  frames(frames: CapturedFrame[]): void;
  mishap(mishap: Mishap): void;
}

type TimedCommand = { [Name in CommandName]: Reply<Name> extends number ? Name : never }[CommandName];

/** The lab's nodes by name, on one clock that starts at 0. */
export class Fleet {
  private readonly originMs: number;
  private readonly handles = new Map<string, NodeHandle>();
  /** Frozen or silent: asking them would only wait. */
  private readonly mute = new Set<string>();
  private readonly diedMs = new Map<string, number>();

  constructor(
    readonly runtime: Runtime,
    private readonly listener: FleetListener,
  ) {
    this.originMs = runtime.clock.now();
  }

  get nowMs(): number {
    return this.runtime.clock.now() - this.originMs;
  }

  /** The nodes that can be asked. */
  get answering(): string[] {
    return [...this.handles.keys()].filter((name) => !this.mute.has(name));
  }

  /** Of the time between two events. They may be on two other clocks, whose errors add up. */
  get clockUncertaintyMs(): number {
    const offsets = new Set([...this.handles.values()].flatMap(({ clockOffset }) => clockOffset ?? []));
    const [worst = 0, next = 0] = [...offsets].map(({ uncertaintyMs }) => uncertaintyMs).sort((a, b) => b - a);
    return worst + next;
  }

  sleepUntil(timeMs: number, wake?: AbortSignal, restMs?: number): Promise<void> {
    return this.runtime.sleepUntil(timeMs + this.originMs, wake, restMs);
  }

  answers(name: string): boolean {
    return this.handles.has(name) && !this.mute.has(name);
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
          listener.mishap({ kind: 'died', node, reason });
        },
        silent: (isSilent) => {
          if (!isCurrent()) return;
          if (isSilent) this.mute.add(node);
          listener.mishap({ kind: isSilent ? 'silent' : 'answering', node });
        },
        returned: () => listener.mishap({ kind: 'returned', node }),
      })
      .catch((error: unknown) => Promise.reject(new EnvironmentError(`${node} ${messageOf(error)}`)));
    if (!handle) return;
    current = handle;
    this.handles.set(node, handle);
    this.mute.delete(node);
    this.note(node, 'running', this.nowMs);
  }

  /** Null if the node is dead, frozen or silent. */
  async ask<Name extends CommandName>(node: string, command: Name, args: Args<Name>): Promise<Reply<Name> | null> {
    if (this.mute.has(node)) return null;
    try {
      return (await this.handles.get(node)?.request(command, args)) ?? null;
    } catch (error) {
      throw error instanceof EnvironmentError ? new EnvironmentError(`${node}: ${error.message}`) : error;
    }
  }

  /** Returns when the command took effect. */
  async tell<Name extends TimedCommand>(node: string, command: Name, args: Args<Name>): Promise<number | null> {
    const atMs: number | null = await this.ask(node, command, args);
    return atMs === null ? null : atMs - this.offsetMs(node);
  }

  /** When this returns, the nodes have reported all that happened before the call. It gives those not at rest. */
  async sync(nodes: readonly string[] = this.answering): Promise<string[]> {
    const replies = await Promise.all(nodes.map((node) => this.ask(node, 'sync', null)));
    return nodes.filter((_node, index) => replies[index]?.atRest === false);
  }

  /** Keeps the strain that the nodes have seen so far out of the next step's figures. */
  async forgetHealth(nodes: readonly string[] = this.answering): Promise<void> {
    await Promise.all(nodes.map((node) => this.ask(node, 'health', null)));
  }

  async kill(node: string): Promise<number> {
    const handle = this.handles.get(node);
    this.handles.delete(node);
    const atMs = handle ? (await handle.kill()) - this.originMs : this.diedMs.get(node);
    return this.note(node, 'killed', atMs ?? this.nowMs);
  }

  /** If this fails, the nodes are as they were. */
  async prepareToFreeze(nodes: readonly string[]): Promise<void> {
    for (const node of nodes) if (this.answers(node)) await this.handles.get(node)?.prepareToFreeze?.();
  }

  async freeze(node: string): Promise<number> {
    const handle = this.mute.has(node) ? undefined : this.handles.get(node);
    this.mute.add(node);
    return this.note(node, 'frozen', handle ? (await handle.freeze()) - this.originMs : this.nowMs);
  }

  async thaw(node: string): Promise<number> {
    const atMs = await this.handles.get(node)?.thaw();
    this.mute.delete(node);
    // Its late timers and full sockets are the freeze's doing, not the machine's. By its first answer it has met them.
    this.sync([node])
      .then(() => this.forgetHealth([node]))
      .catch(() => {});
    return this.note(node, 'running', atMs === undefined ? this.nowMs : atMs - this.originMs);
  }

  private note(node: string, state: NodeState, atMs: number): number {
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
    // A simulated node's clock is the lab's, and copying its many samples and frames would be wasted work.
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
