import { lengthMs, packetsOf, type ProbeFate } from './probe-log.ts';
import { ProbeSpacing } from './probe-spacing.ts';

export interface Span {
  fromMs: number;
  toMs: number;
}

export interface ProbeFigures {
  sent: number;
  lost: number;
  duplicates: number;
  /** The longest outage; null if nothing was lost. */
  outage: Span | null;
  maxGapMs: number;
  /** The usual time between two packets as they were really sent. It is null if too few were sent to tell. */
  sendGapMs: number | null;
  reachable: boolean;
  /** Of the packets that arrived; one way for a one-way probe. */
  roundTripMs: { min: number; mean: number; max: number } | null;
}

/** How a step begins, as far as probes are concerned. */
export interface ProbeWindow {
  startMs: number;
  /** A packet sent this long before the fault may still have been on its way, and so be lost to it. */
  inFlightMs: number;
  /** No packet is on its way for longer. */
  lostAfterMs: number;
  /** On links that lose frames by chance, a run of losses this short at the step's end is no sign of a partition. */
  chanceLossMs: number;
}

interface LostRun {
  fromMs: number;
  count: number;
  /** The packet before it arrived, so it is not the remainder of an older outage. */
  fresh: boolean;
}

/** Turns one probe's packets, in the order of sending, into figures for each step. */
export class ProbeTally {
  private figures = blankFigures();
  private roundTrips = { min: Infinity, sum: 0, max: 0 };
  private spacing = new ProbeSpacing();
  private window: ProbeWindow | null = null;
  private run: LostRun | null = null;
  private lastArrivalMs = -Infinity;
  private lastArrived = false;
  /** A recent loss and the packets after it, which wait until it is known whether a later fault caught it. */
  private readonly held: ProbeFate[] = [];
  private holdMs = 0;

  open(window: ProbeWindow): void {
    this.release(window.startMs - window.inFlightMs);
    this.run = null;
    if (!this.lastArrived) this.lastArrivalMs = window.startMs;
    this.holdMs = window.lostAfterMs;
    this.window = window;
    this.spacing = new ProbeSpacing();
    this.figures = blankFigures();
    this.roundTrips = { min: Infinity, sum: 0, max: 0 };
  }

  take(fate: ProbeFate): void {
    this.held.push(fate);
    this.release(fate.sentMs + lengthMs(fate.repeats) - this.holdMs);
  }

  /** Losses at the very end go to the next step if its fault can have caused them and this one's cannot. */
  close(endMs: number, next: ProbeWindow | undefined): ProbeFigures {
    const { window } = this;
    this.release(
      next && window ? Math.max(next.startMs - next.inFlightMs, window.startMs + window.inFlightMs) : Infinity,
    );
    const { figures, run, roundTrips } = this;
    const arrived = figures.sent - figures.lost;
    if (arrived > 0) figures.roundTripMs = { min: roundTrips.min, mean: roundTrips.sum / arrived, max: roundTrips.max };
    figures.sendGapMs = this.spacing.typicalGapMs();
    figures.reachable = this.lastArrived;
    if (run && window) {
      figures.reachable = run.fresh && endMs - run.fromMs < window.chanceLossMs;
      figures.maxGapMs = Math.max(figures.maxGapMs, endMs - this.lastArrivalMs);
      this.endRun(endMs);
    }
    this.window = null;
    this.figures = blankFigures();
    return figures;
  }

  /** Counts the held packets, up to the first outage that begins at `keepFromMs` or later. */
  private release(keepFromMs: number): void {
    for (let fate = this.held[0]; fate; fate = this.held[0]) {
      const isDecided = fate.arrivedMs !== null || !this.lastArrived || fate.sentMs < keepFromMs;
      if (!isDecided) return;
      this.held.shift();
      this.count(fate);
    }
  }

  private count(fate: ProbeFate): void {
    const { sentMs, arrivedMs, duplicates, repeats } = fate;
    const packets = packetsOf(fate);
    const { figures, roundTrips } = this;
    this.spacing.add(sentMs);
    figures.duplicates += packets * duplicates;
    if (arrivedMs === null) {
      this.run ??= { fromMs: sentMs, count: 0, fresh: this.lastArrived };
      this.run.count += packets;
    } else {
      this.endRun(sentMs);
      figures.sent += packets;
      figures.maxGapMs = Math.max(figures.maxGapMs, arrivedMs - this.lastArrivalMs, repeats?.intervalMs ?? 0);
      this.lastArrivalMs = Math.max(this.lastArrivalMs, arrivedMs + lengthMs(repeats));
      roundTrips.min = Math.min(roundTrips.min, arrivedMs - sentMs);
      roundTrips.max = Math.max(roundTrips.max, arrivedMs - sentMs);
      roundTrips.sum += packets * (arrivedMs - sentMs);
    }
    this.lastArrived = arrivedMs !== null;
  }

  private endRun(toMs: number): void {
    const { figures, run } = this;
    if (!run) return;
    figures.sent += run.count;
    figures.lost += run.count;
    if (!figures.outage || toMs - run.fromMs > figures.outage.toMs - figures.outage.fromMs) {
      figures.outage = { fromMs: run.fromMs, toMs };
    }
    this.run = null;
  }
}

function blankFigures(): ProbeFigures {
  return {
    sent: 0,
    lost: 0,
    duplicates: 0,
    outage: null,
    maxGapMs: 0,
    sendGapMs: null,
    reachable: false,
    roundTripMs: null,
  };
}
