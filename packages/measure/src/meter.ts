import type { ProbeSamples } from '@stplab/node/model';
import type { Lab } from '@stplab/topology';
import { BridgeStates } from './bridge-states.ts';
import type { LabEvent } from './events.ts';
import { type Loop, LoopWatch } from './loop-watch.ts';
import { ProbeLog } from './probe-log.ts';
import { ProbeTally } from './probe-tally.ts';
import { type ProbeSpan, ProbeTrace } from './probe-trace.ts';
import { LOST_AFTER_MS, type StepWindow } from './step-window.ts';

export interface Reading {
  /** In the order of time, following those of the reading before. */
  events: LabEvent[];
  /** What became of the probes that were sent in that time. */
  spans: ProbeSpan[];
  /** The windows that are now complete. */
  windows: StepWindow[];
}

/**
 * Puts the reports of all nodes into the order of time and measures each step from them. It works behind the
 * present, by the time that it takes to know that a probe was lost.
 */
export class Meter {
  /** The bridges as last reported, with no such lag. */
  readonly latest = new BridgeStates();
  /** Everything before this time has been measured. */
  measuredUntilMs = -Infinity;
  private readonly standings = new BridgeStates();
  private readonly loopWatch: LoopWatch;
  private readonly probes: { log: ProbeLog; tally: ProbeTally; trace: ProbeTrace }[];
  private unread: LabEvent[] = [];
  private readonly waiting: StepWindow[] = [];
  private current: StepWindow | null = null;
  private loop: Loop | null = null;

  constructor(lab: Lab) {
    this.loopWatch = new LoopWatch(lab, this.standings);
    this.probes = lab.probes.map((_probe, index) => ({
      log: new ProbeLog(),
      tally: new ProbeTally(),
      trace: new ProbeTrace(index),
    }));
  }

  record(event: LabEvent): void {
    this.latest.follow(event);
    this.unread.push(event);
  }

  recordSamples(samples: ProbeSamples): void {
    this.probes[samples.probe]?.log.record(samples);
  }

  /** When the latest packet of a probe that is known to have arrived was sent. */
  lastDeliveredSentMs(probe: number): number {
    return this.probes[probe]?.log.lastDeliveredSentMs ?? -Infinity;
  }

  /** Windows come in order and do not overlap. Setting a window's `endMs` closes it. */
  add(window: StepWindow): void {
    this.waiting.push(window);
  }

  /** How far behind the present the meter must stay. */
  get lagMs(): number {
    return Math.max(this.current?.lostAfterMs ?? LOST_AFTER_MS, ...this.waiting.map((window) => window.lostAfterMs));
  }

  /** Measures all that came before `untilMs`. Every node must have reported up to `untilMs` + `lagMs`. */
  read(untilMs: number): Reading {
    const reading: Reading = { events: [], spans: [], windows: [] };
    this.unread.sort((one, other) => one.atMs - other.atMs);
    for (;;) {
      const { current } = this;
      const [next] = this.waiting;
      const boundaryMs = current ? current.endMs : (next?.startMs ?? Infinity);
      this.consume(Math.min(boundaryMs, untilMs), reading.events);
      if (boundaryMs > untilMs) break;
      if (current) {
        current.loopMoved(null, current.endMs);
        current.probes = this.probes.map(({ tally }) => tally.close(current.endMs, next));
        reading.windows.push(current);
        this.current = null;
      } else if (next) {
        for (const { tally } of this.probes) tally.open(next);
        next.statesAtStart = this.standings.copy();
        if (this.loop) next.loopBegan(this.loop, next.startMs, true);
        this.current = this.waiting.shift() ?? null;
      }
    }
    this.measuredUntilMs = Math.max(this.measuredUntilMs, untilMs);
    reading.spans = this.probes.flatMap(({ trace }) => trace.drain());
    return reading;
  }

  private consume(untilMs: number, ordered: LabEvent[]): void {
    const later = this.unread.findIndex(({ atMs }) => atMs >= untilMs);
    const events = this.unread.splice(0, later < 0 ? this.unread.length : later);
    events.forEach((event, index) => {
      ordered.push(event);
      const isChange = this.standings.follow(event);
      this.current?.record(event, isChange);
      this.loopWatch.follow(event);
      // No frame was relayed between events of one instant.
      if (events[index + 1]?.atMs !== event.atMs) this.checkForLoop(event.atMs);
    });
    const { lagMs } = this;
    for (const { log, tally, trace } of this.probes) {
      log.drain(untilMs, lagMs, (fate) => {
        tally.take(fate);
        trace.take(fate);
      });
    }
  }

  private checkForLoop(atMs: number): void {
    const loop = this.loopWatch.find();
    if (loop && !this.loop) this.current?.loopBegan(loop, atMs, false);
    else if (loop) this.current?.loopMoved(loop, atMs);
    else if (this.loop) this.current?.loopEnded(atMs);
    this.loop = loop;
  }
}
