import { setImmediate } from 'node:timers/promises';
import { type Clock, Random, type Timer, VirtualClock } from '@stplab/clock';
import { UsageError } from '@stplab/errors';
import { fixedHopMs, MemoryNetwork, type OpenTunnel, PacketSource } from '@stplab/link';
import { Node } from '@stplab/node';
import { hasSteadyLinks, ProbeSkipper } from './probe-skipper.ts';
import type { NodeHandle, NodeListener, Runtime, RuntimeOptions } from './runtime.ts';

/** How long a simulation may hold the event loop, so that Ctrl-C and progress still work. */
const YIELD_EVERY_MS = 100;

/** A node's view of the clock. While the node is frozen, its timers wait. */
class FreezableClock implements Clock {
  readonly resolutionMs = 0;
  private held: (() => void)[] | null = null;

  constructor(private readonly clock: Clock) {}

  get frozen(): boolean {
    return this.held !== null;
  }

  now(): number {
    return this.clock.now();
  }

  at(deadlineMs: number, callback: () => void): Timer {
    let cancelled = false;
    const fire = (): void => {
      if (this.held) this.held.push(fire);
      else if (!cancelled) callback();
    };
    this.clock.at(deadlineMs, fire);
    return { cancel: () => (cancelled = true) };
  }

  freeze(): void {
    this.held ??= [];
  }

  thaw(): void {
    const overdue = this.held ?? [];
    this.held = null;
    for (const fire of overdue) fire();
  }
}

/** Every node in this process, on a virtual clock. Equal seeds give equal runs. */
export class SimRuntime implements Runtime {
  readonly name = 'sim';
  readonly clock = new VirtualClock();
  private readonly network: MemoryNetwork;
  private readonly packets: PacketSource;
  private readonly skipper: ProbeSkipper | undefined;
  private readonly bridges: Set<string>;
  /** By link end. Empty if each frame draws its own. */
  private readonly hopsMs: number[];
  private lastYieldMs = performance.now();

  constructor({ lab, seed, skipKnownProbes, fixedHops }: RuntimeOptions) {
    const [external] = lab.externals;
    if (external) throw new UsageError(`the external "${external.name}" needs the wall clock, and sim has none`);
    this.hopsMs = fixedHops ? lab.links.flatMap(({ ends }) => ends.map((end) => fixedHopMs(seed, end))) : [];
    const random = new Random(seed);
    const [hops, marks] = [random.fork('hops'), random.fork('marks')];
    const skips = skipKnownProbes && lab.probes.length > 0 && hasSteadyLinks(lab);
    this.skipper = skips ? new ProbeSkipper(lab, this.clock, { hops, marks }) : undefined;
    this.network = new MemoryNetwork(this.clock, hops);
    this.packets = this.skipper?.packets ?? new PacketSource(marks);
    this.bridges = new Set(lab.bridges.map(({ name }) => name));
  }

  launch(name: string, listener: NodeListener): Promise<NodeHandle> {
    const clock = new FreezableClock(this.clock);
    const { skipper } = this;
    const openTunnel: OpenTunnel = (_spec, receive, end = -1) =>
      Promise.resolve(this.network.open((packet) => clock.frozen || receive(packet), this.hopsMs[end]));
    const node = new Node({
      clock: skipper && this.bridges.has(name) ? skipper.watchTimers(clock) : clock,
      linkClock: clock,
      shortcut: skipper,
      packets: this.packets,
      openTunnel: skipper?.watchFrames(openTunnel) ?? openTunnel,
      report: (report) => listener.report(report),
    });
    const now = (act: () => void): Promise<number> => {
      skipper?.changed();
      act();
      return Promise.resolve(clock.now());
    };
    return Promise.resolve({
      host: '',
      identity: {},
      request: (command, args) => {
        if (command !== 'sync') skipper?.changed();
        return node.request(command, args);
      },
      kill: () => now(() => node.stop()),
      freeze: () => now(() => clock.freeze()),
      thaw: () => now(() => clock.thaw()),
    });
  }

  async sleepUntil(timeMs: number, _wake?: AbortSignal, restMs = 0): Promise<void> {
    this.skipper?.sleepsUntil(timeMs, restMs);
    this.clock.advanceTo(timeMs);
    if (performance.now() - this.lastYieldMs < YIELD_EVERY_MS) return;
    await setImmediate();
    this.lastYieldMs = performance.now();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
