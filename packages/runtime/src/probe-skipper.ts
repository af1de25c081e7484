import type { Clock, Random, Timer } from '@stplab/clock';
import { LONGEST_HOP_MS, type OpenTunnel, type Packet, PacketSource } from '@stplab/link';
import { impairmentsOf } from '@stplab/measure';
import type { ProbeShortcut } from '@stplab/node';
import { healthy, type Lab } from '@stplab/topology';

/** Frames that circle are paced to one a millisecond, so a shorter silence may be only a gap in a storm. */
const STORM_GAP_MS = 2;
/** A frame that outlives this many newer ones is no longer known as a probe's, and counts as a change. */
const REMEMBERED_FRAMES = 2 ** 14;
/** A sum of intervals may differ from their product by rounding, but by less than this. */
const ROUNDING_MS = 1e-4;
const NO_ARRIVALS: readonly number[] = [];

/** One frame of a probe that crosses the links, with its copies and its reply. */
interface Trip {
  sentMs: number;
  /** When one of its frames last entered or left a link. */
  lastSeenMs: number;
  hops: number;
  /** How long each arrival took. It is empty if the probe was lost. */
  arrivalsMs: number[];
}

interface Sender {
  periodMs: number;
  nextFrameMs: number;
  /** When its host next reports. */
  reportMs: number;
  /** Its first trip since the network last changed. */
  sample: Trip | null;
}

/** What holds for the probes that leave at one instant. */
interface Plan {
  atMs: number;
  /** The probes that leave before this are left out. */
  carryFromMs: number;
  firstReportMs: number | null;
}

/** Whether the lab's links treat every frame alike. Where they lose, copy, queue or shake frames, each probe counts. */
export function hasSteadyLinks(lab: Lab): boolean {
  return impairmentsOf(healthy(lab)).every((impairments) =>
    Object.entries(impairments).every(([key, value]) => key === 'delayMs' || !value),
  );
}

/**
 * Spares a simulation the probes that can only repeat the one before. A probe's fate depends on port states, links
 * and address tables. Those change only when a bridge's timer fires, a command comes, a frame other than a probe's
 * moves, or an address is learned or ages out. After each of these a probe crosses the links, and later ones are given
 * its fate. The last probes before each timer cross the links too, so that address entries have their true ages.
 *
 * The frame counters of links and relays do not count the probes that were left out.
 */
export class ProbeSkipper implements ProbeShortcut {
  readonly packets: PacketSource;
  private readonly senders = new Map<number, Sender>();
  private readonly tripsByMark: ({ mark: number; trip: Trip } | undefined)[] = new Array(REMEMBERED_FRAMES);
  private readonly bridgeTimers = new Set<{ deadlineMs: number }>();
  private readonly longestHopMs: number;
  /** The trip whose frame a node is handling now. */
  private current: Trip | null = null;
  private lastChangeMs = 0;
  private nextTimerMs: number | null = null;
  private nextAgeingMs = Infinity;
  private nextLookMs = 0;
  private nextCommandMs = 0;
  private plan: Plan | null = null;

  constructor(
    lab: Lab,
    private readonly clock: Clock,
    private readonly random: { hops: Random; marks: Random },
  ) {
    const delaysMs = impairmentsOf(healthy(lab)).map(({ delayMs = 0 }) => delayMs);
    this.longestHopMs = LONGEST_HOP_MS + delaysMs.reduce((most, delayMs) => Math.max(most, delayMs), 0);
    this.packets = new WatchedPackets(random.marks, ({ mark }) => {
      if (this.current) this.tripsByMark[mark % REMEMBERED_FRAMES] = { mark, trip: this.current };
      else this.changed();
    });
  }

  /** Something has happened that may change the fate of any probe. */
  changed(): void {
    this.lastChangeMs = this.clock.now();
    this.nextTimerMs = null;
    this.nextAgeingMs = Infinity;
    this.plan = null;
  }

  /** The orchestrator next looks at the lab at `timeMs`, and changes nothing for `restMs` after that. */
  sleepsUntil(timeMs: number, restMs: number): void {
    this.nextLookMs = timeMs;
    this.nextCommandMs = timeMs + restMs;
    this.plan = null;
  }

  /** Wraps a bridge's clock, to know of its timers. */
  watchTimers(clock: Clock): Clock {
    const at = (deadlineMs: number, callback: () => void): Timer => {
      const entry = { deadlineMs };
      this.bridgeTimers.add(entry);
      this.nextTimerMs = null;
      const timer = clock.at(deadlineMs, () => {
        this.bridgeTimers.delete(entry);
        this.changed();
        callback();
      });
      const cancel = (): void => {
        this.bridgeTimers.delete(entry);
        this.nextTimerMs = null;
        timer.cancel();
      };
      return { cancel };
    };
    return { resolutionMs: clock.resolutionMs, now: () => clock.now(), at };
  }

  /** Wraps a node's tunnels, to follow the frames that cross them. */
  watchFrames(openTunnel: OpenTunnel): OpenTunnel {
    return async (spec, receive, end) => {
      const tunnel = await openTunnel(
        spec,
        (packet) => {
          this.current = packet && this.follow(packet);
          receive(packet);
          this.current = null;
        },
        end,
      );
      const send = (packet: Packet): boolean => {
        const trip = this.follow(packet);
        if (trip) trip.hops++;
        return tunnel.send(packet);
      };
      return { ...tunnel, send };
    };
  }

  send(probe: number, periodMs: number, transmit: () => void): readonly number[] {
    const nowMs = this.clock.now();
    const sender = this.senders.get(probe) ?? this.addSender(probe, periodMs);
    const skips = nowMs < this.planNow().carryFromMs;
    const sample = this.sampleOf(sender);
    sender.periodMs = periodMs;
    sender.nextFrameMs = nowMs + periodMs;
    if (skips && sample) {
      this.skipped(probe, 1, nowMs);
      return sample.arrivalsMs;
    }
    this.current = { sentMs: nowMs, lastSeenMs: nowMs, hops: 0, arrivalsMs: [] };
    if (!sample) sender.sample = this.current;
    transmit();
    this.current = null;
    return NO_ARRIVALS;
  }

  steadyUntil(probe: number, reportMs: number): number {
    const sender = this.senders.get(probe);
    if (sender) sender.reportMs = reportMs;
    const plan = this.planNow();
    if (plan.carryFromMs <= plan.atMs) return plan.atMs;
    // All hosts stop at the first one's report, so that probes which leave together stay in their order.
    plan.firstReportMs ??= this.firstReportAfter(plan.atMs);
    return Math.min(plan.carryFromMs, plan.firstReportMs, reportMs, this.nextLookMs);
  }

  skipped(probe: number, frames: number, lastMs: number): void {
    const sender = this.senders.get(probe);
    if (!sender?.sample) return;
    sender.nextFrameMs = lastMs + sender.periodMs;
    // Passing over their hop times leaves the same ones for later BPDUs, whose races then end as they would have.
    this.random.hops.skip(frames * sender.sample.hops);
  }

  arrived(): void {
    this.current?.arrivalsMs.push(this.clock.now() - this.current.sentMs);
  }

  resolved(probe: number): void {
    const sender = this.senders.get(probe);
    if (sender) sender.nextFrameMs = this.clock.now();
    this.changed();
  }

  addressesChanged(): void {
    this.changed();
  }

  usedAddress(expiresMs: number): void {
    this.nextAgeingMs = Math.min(this.nextAgeingMs, expiresMs);
  }

  private addSender(probe: number, periodMs: number): Sender {
    const sender = { periodMs, nextFrameMs: this.clock.now(), reportMs: 0, sample: null };
    this.senders.set(probe, sender);
    return sender;
  }

  /** Probes that leave together take turns at the seeded hop times, so one plan holds for all of them. */
  private planNow(): Plan {
    const atMs = this.clock.now();
    if (atMs >= this.nextAgeingMs) this.changed();
    if (this.plan?.atMs !== atMs) this.plan = { atMs, carryFromMs: this.nextCarriedMs(atMs), firstReportMs: null };
    return this.plan;
  }

  /** When a probe must next cross the links: its fate is unknown, or it is the last that can end before a change. */
  private nextCarriedMs(nowMs: number): number {
    if (nowMs <= this.lastChangeMs + STORM_GAP_MS) return nowMs;
    let changeMs = Math.min(this.nextCommandMs, this.nextAgeingMs, this.earliestTimerMs());
    for (const sender of this.senders.values()) {
      const sample = this.sampleOf(sender);
      // A frame whose fate is unknown may teach the bridges an address.
      if (!sample) changeMs = Math.min(changeMs, sender.nextFrameMs);
      else if (nowMs <= sample.lastSeenMs + this.longestHopMs) return nowMs;
    }
    let carriedMs = changeMs;
    for (const sender of this.senders.values()) {
      const sample = this.sampleOf(sender);
      if (!sample) continue;
      const { periodMs, nextFrameMs } = sender;
      // The longest hop takes twice as long as the shortest.
      const longestTripMs = 2 * (sample.lastSeenMs - sample.sentMs) + this.longestHopMs;
      const spareFrames = Math.max(0, Math.floor((changeMs - longestTripMs - nextFrameMs) / periodMs));
      carriedMs = Math.min(carriedMs, nextFrameMs + spareFrames * periodMs);
    }
    return carriedMs - ROUNDING_MS;
  }

  private firstReportAfter(nowMs: number): number {
    let firstMs = Infinity;
    for (const { reportMs } of this.senders.values()) if (reportMs > nowMs) firstMs = Math.min(firstMs, reportMs);
    return firstMs;
  }

  private sampleOf({ sample }: Sender): Trip | null {
    return sample && sample.sentMs > this.lastChangeMs ? sample : null;
  }

  private earliestTimerMs(): number {
    if (this.nextTimerMs === null) {
      this.nextTimerMs = Infinity;
      for (const { deadlineMs } of this.bridgeTimers) this.nextTimerMs = Math.min(this.nextTimerMs, deadlineMs);
    }
    return this.nextTimerMs;
  }

  /** Returns the trip that a frame belongs to. Any other frame, such as a BPDU or one that circles, is a change. */
  private follow({ mark }: Packet): Trip | null {
    const known = this.tripsByMark[mark % REMEMBERED_FRAMES];
    if (known?.mark !== mark) {
      this.changed();
      return null;
    }
    known.trip.lastSeenMs = this.clock.now();
    return known.trip;
  }
}

/** Tells its listener of each frame that enters the lab. */
class WatchedPackets extends PacketSource {
  constructor(
    random: Random,
    private readonly listener: (packet: Packet) => void,
  ) {
    super(random);
  }

  override wrap(frame: Uint8Array, flags?: number): Packet {
    const packet = super.wrap(frame, flags);
    this.listener(packet);
    return packet;
  }
}
