import { packetCount, type PacketOutcome, repeatDurationMs } from './probe-log.ts';
import { ProbeSpacing } from './probe-spacing.ts';

export interface Span {
  fromMs: number;
  toMs: number;
}

export interface ProbeFigures {
  sent: number;
  lost: number;
  duplicates: number;
  /** The longest outage, or null if no packet was lost. */
  outage: Span | null;
  maxGapMs: number;
  /** The usual time between two packets as they were really sent. It is null if too few were sent to tell. */
  sendGapMs: number | null;
  reachable: boolean;
  /** The round-trip times of the packets that arrived. For a one-way probe these are one-way times. */
  roundTripMs: { min: number; mean: number; max: number } | null;
}

/** The start of a step, and the time limits that decide which step a lost probe packet belongs to. */
export interface ProbeWindow {
  startMs: number;
  /** A packet sent up to this long before the fault may still have been in flight, so the fault may have dropped it. */
  inFlightMs: number;
  /** A packet that has not arrived after this long counts as lost. */
  lostAfterMs: number;
  /**
   * On links with random loss, a run of losses at the end of the step that is shorter than this does not make the probe
   * unreachable.
   */
  toleratedFinalLossMs: number;
}

/** Consecutive packets that were all lost. */
interface LostRun {
  fromMs: number;
  count: number;
  /** Whether the packet before the run arrived. If not, the run continues an outage from an earlier step. */
  followsDelivery: boolean;
}

/** Turns one probe's packets, taken in the order in which they were sent, into figures for each step. */
export class ProbeTally {
  private figures = blankFigures();
  private roundTrips = { min: Infinity, sum: 0, max: 0 };
  private spacing = new ProbeSpacing();
  private window: ProbeWindow | null = null;
  private lostRun: LostRun | null = null;
  private lastArrivalMs = -Infinity;
  private didLastPacketArrive = false;
  /**
   * A recently lost packet and the packets after it. They are not counted until it is known whether the next step's
   * fault caused the loss.
   */
  private readonly pendingPackets: PacketOutcome[] = [];
  /** How long a lost packet stays pending while no new step begins. */
  private pendingForMs = 0;

  /** Starts counting for a new step. */
  open(window: ProbeWindow): void {
    this.countPending(window.startMs - window.inFlightMs);
    this.lostRun = null;
    if (!this.didLastPacketArrive) this.lastArrivalMs = window.startMs;
    this.pendingForMs = window.lostAfterMs;
    this.window = window;
    this.spacing = new ProbeSpacing();
    this.figures = blankFigures();
    this.roundTrips = { min: Infinity, sum: 0, max: 0 };
  }

  /** Adds the next packet. */
  take(outcome: PacketOutcome): void {
    this.pendingPackets.push(outcome);
    this.countPending(outcome.sentMs + repeatDurationMs(outcome.repeats) - this.pendingForMs);
  }

  /**
   * Ends the step and returns its figures. Losses at the very end are left for the next step if they can have been
   * caused by the next step's fault, but not by this step's fault.
   */
  close(endMs: number, next: ProbeWindow | undefined): ProbeFigures {
    const { window } = this;
    this.countPending(
      next && window ? Math.max(next.startMs - next.inFlightMs, window.startMs + window.inFlightMs) : Infinity,
    );
    const { figures, lostRun, roundTrips } = this;
    const arrived = figures.sent - figures.lost;
    if (arrived > 0) figures.roundTripMs = { min: roundTrips.min, mean: roundTrips.sum / arrived, max: roundTrips.max };
    figures.sendGapMs = this.spacing.typicalGapMs();
    figures.reachable = this.didLastPacketArrive;
    if (lostRun && window) {
      figures.reachable = lostRun.followsDelivery && endMs - lostRun.fromMs < window.toleratedFinalLossMs;
      figures.maxGapMs = Math.max(figures.maxGapMs, endMs - this.lastArrivalMs);
      this.endLostRun(endMs);
    }
    this.window = null;
    this.figures = blankFigures();
    return figures;
  }

  /** Counts the pending packets, stopping at the first outage that begins at or after `keepFromMs`. */
  private countPending(keepFromMs: number): void {
    for (let outcome = this.pendingPackets[0]; outcome; outcome = this.pendingPackets[0]) {
      const isDecided = outcome.arrivedMs !== null || !this.didLastPacketArrive || outcome.sentMs < keepFromMs;
      if (!isDecided) return;
      this.pendingPackets.shift();
      this.count(outcome);
    }
  }

  private count(outcome: PacketOutcome): void {
    const { sentMs, arrivedMs, duplicates, repeats } = outcome;
    const packets = packetCount(outcome);
    const { figures, roundTrips } = this;
    this.spacing.add(sentMs);
    figures.duplicates += packets * duplicates;
    if (arrivedMs === null) {
      this.lostRun ??= { fromMs: sentMs, count: 0, followsDelivery: this.didLastPacketArrive };
      this.lostRun.count += packets;
    } else {
      this.endLostRun(sentMs);
      figures.sent += packets;
      figures.maxGapMs = Math.max(figures.maxGapMs, arrivedMs - this.lastArrivalMs, repeats?.intervalMs ?? 0);
      this.lastArrivalMs = Math.max(this.lastArrivalMs, arrivedMs + repeatDurationMs(repeats));
      roundTrips.min = Math.min(roundTrips.min, arrivedMs - sentMs);
      roundTrips.max = Math.max(roundTrips.max, arrivedMs - sentMs);
      roundTrips.sum += packets * (arrivedMs - sentMs);
    }
    this.didLastPacketArrive = arrivedMs !== null;
  }

  private endLostRun(toMs: number): void {
    const { figures, lostRun } = this;
    if (!lostRun) return;
    figures.sent += lostRun.count;
    figures.lost += lostRun.count;
    if (!figures.outage || toMs - lostRun.fromMs > figures.outage.toMs - figures.outage.fromMs) {
      figures.outage = { fromMs: lostRun.fromMs, toMs };
    }
    this.lostRun = null;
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
