import type { ProbeSamples } from '@stplab/node/model';

/** What happened to one probe packet, or to a run of identical ones. */
export interface PacketOutcome {
  sentMs: number;
  /** The arrival time, or null if the packet was lost. */
  arrivedMs: number | null;
  duplicates: number;
  /** Set if more packets followed this one at even intervals, all with the same outcome. */
  repeats?: Repeats;
}

interface Repeats {
  count: number;
  intervalMs: number;
}

/** Returns the number of packets that an outcome represents. */
export function packetCount({ repeats }: PacketOutcome): number {
  return 1 + (repeats?.count ?? 0);
}

/** Returns the time from the first packet of a repeated run to the last. */
export function repeatDurationMs(repeats: Repeats | undefined): number {
  return repeats ? repeats.count * repeats.intervalMs : 0;
}

/**
 * Matches one probe's sent packets with their arrivals, and keeps each packet until its outcome is known. The sender
 * and the receiver may report in any order.
 */
export class ProbeLog {
  /** The send time of the latest packet that is known to have arrived. */
  lastDeliveredSentMs = -Infinity;
  /** The sequence number of the packet at index 0 of `sentMs` and `arrivedMs`. */
  private firstSequenceKept = 0;
  private sentMs: number[] = [];
  private arrivedMs: (number | undefined)[] = [];
  private readonly duplicates = new Map<number, number>();
  private readonly repeats = new Map<number, Repeats>();

  record({ firstSequence, sentMs, arrivals, repeats = [] }: ProbeSamples): void {
    // The sequence numbers jump if the host was probing before this log began, or while no orchestrator was connected.
    if (sentMs.length > 0 && firstSequence !== this.firstSequenceKept + this.sentMs.length)
      this.restartAt(firstSequence);
    for (const each of repeats) this.repeats.set(each.sequence, each);
    for (const atMs of sentMs) this.noteDelivery(this.sentMs.push(atMs) - 1);
    for (const [sequence, atMs] of arrivals) {
      const index = sequence - this.firstSequenceKept;
      if (index < 0) continue;
      if (this.arrivedMs[index] === undefined) this.arrivedMs[index] = atMs;
      else this.duplicates.set(sequence, (this.duplicates.get(sequence) ?? 0) + 1);
      this.noteDelivery(index);
    }
  }

  /** Passes every packet sent before `untilMs` to `take`, in order, and removes it from the log. */
  drain(untilMs: number, lostAfterMs: number, take: (outcome: PacketOutcome) => void): void {
    let count = 0;
    for (let sentMs = this.sentMs[0]; sentMs !== undefined && sentMs < untilMs; sentMs = this.sentMs[++count]) {
      const arrivedMs = this.arrivedMs[count] ?? Infinity;
      const duplicates = this.duplicates.get(this.firstSequenceKept + count) ?? 0;
      if (duplicates > 0) this.duplicates.delete(this.firstSequenceKept + count);
      const repeats = this.repeats.get(this.firstSequenceKept + count);
      if (repeats) this.repeats.delete(this.firstSequenceKept + count);
      take({ sentMs, arrivedMs: arrivedMs - sentMs <= lostAfterMs ? arrivedMs : null, duplicates, repeats });
    }
    this.firstSequenceKept += count;
    this.sentMs = this.sentMs.slice(count);
    this.arrivedMs = this.arrivedMs.slice(count);
  }

  private noteDelivery(index: number): void {
    if (this.arrivedMs[index] === undefined) return;
    const sentMs =
      (this.sentMs[index] ?? -Infinity) + repeatDurationMs(this.repeats.get(this.firstSequenceKept + index));
    this.lastDeliveredSentMs = Math.max(this.lastDeliveredSentMs, sentMs);
  }

  private restartAt(sequence: number): void {
    this.firstSequenceKept = sequence;
    this.sentMs = [];
    this.arrivedMs = [];
    this.duplicates.clear();
    this.repeats.clear();
  }
}
