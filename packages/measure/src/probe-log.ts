import type { ProbeSamples } from '@stplab/node/model';

export interface ProbeFate {
  sentMs: number;
  /** Null if it was lost. */
  arrivedMs: number | null;
  duplicates: number;
  /** Set if more packets followed it at even intervals, and each met the same fate. */
  repeats?: Repeats;
}

interface Repeats {
  count: number;
  intervalMs: number;
}

/** How many packets a fate stands for. */
export function packetsOf({ repeats }: ProbeFate): number {
  return 1 + (repeats?.count ?? 0);
}

/** The time from the first of a fate's packets to the last. */
export function lengthMs(repeats: Repeats | undefined): number {
  return repeats ? repeats.count * repeats.intervalMs : 0;
}

/** One probe's packets whose fate is still open. The sender and the target may report in any order. */
export class ProbeLog {
  /** When the latest packet that is known to have arrived was sent. */
  lastDeliveredSentMs = -Infinity;
  /** The sequence number at index 0 of the arrays. */
  private first = 0;
  private sentMs: number[] = [];
  private arrivedMs: (number | undefined)[] = [];
  private readonly duplicates = new Map<number, number>();
  private readonly repeats = new Map<number, Repeats>();

  record({ firstSequence, sentMs, arrivals, repeats = [] }: ProbeSamples): void {
    // A host that was probing before this log began, or while nobody listened, is further on.
    if (sentMs.length > 0 && firstSequence !== this.first + this.sentMs.length) this.restartAt(firstSequence);
    for (const each of repeats) this.repeats.set(each.sequence, each);
    for (const atMs of sentMs) this.noteDelivery(this.sentMs.push(atMs) - 1);
    for (const [sequence, atMs] of arrivals) {
      const index = sequence - this.first;
      if (index < 0) continue;
      if (this.arrivedMs[index] === undefined) this.arrivedMs[index] = atMs;
      else this.duplicates.set(sequence, (this.duplicates.get(sequence) ?? 0) + 1);
      this.noteDelivery(index);
    }
  }

  /** Passes on, in order, and forgets every packet sent before `untilMs`. */
  drain(untilMs: number, lostAfterMs: number, take: (fate: ProbeFate) => void): void {
    let count = 0;
    for (let sentMs = this.sentMs[0]; sentMs !== undefined && sentMs < untilMs; sentMs = this.sentMs[++count]) {
      const arrivedMs = this.arrivedMs[count] ?? Infinity;
      const duplicates = this.duplicates.get(this.first + count) ?? 0;
      if (duplicates > 0) this.duplicates.delete(this.first + count);
      const repeats = this.repeats.get(this.first + count);
      if (repeats) this.repeats.delete(this.first + count);
      take({ sentMs, arrivedMs: arrivedMs - sentMs <= lostAfterMs ? arrivedMs : null, duplicates, repeats });
    }
    this.first += count;
    this.sentMs = this.sentMs.slice(count);
    this.arrivedMs = this.arrivedMs.slice(count);
  }

  private noteDelivery(index: number): void {
    if (this.arrivedMs[index] === undefined) return;
    const sentMs = (this.sentMs[index] ?? -Infinity) + lengthMs(this.repeats.get(this.first + index));
    this.lastDeliveredSentMs = Math.max(this.lastDeliveredSentMs, sentMs);
  }

  private restartAt(sequence: number): void {
    this.first = sequence;
    this.sentMs = [];
    this.arrivedMs = [];
    this.duplicates.clear();
    this.repeats.clear();
  }
}
