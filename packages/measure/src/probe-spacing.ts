/** Gaps are counted in buckets of 0.1 ms, so that memory use does not grow with the number of packets. */
const BUCKETS_PER_MS = 10;
/** With fewer gaps than this, a single stall could set the result. */
const MIN_GAPS = 8;
/** Timers jitter, so a gap up to this many times the configured interval counts as on time. */
const ON_TIME_RATIO = 1.25;

/** Measures the gaps between the times at which one probe's packets were really sent. */
export class ProbeSpacing {
  private readonly countByBucket = new Map<number, number>();
  private gaps = 0;
  private lastSentMs: number | null = null;

  add(sentMs: number): void {
    if (this.lastSentMs !== null) {
      const bucket = Math.round((sentMs - this.lastSentMs) * BUCKETS_PER_MS);
      this.countByBucket.set(bucket, (this.countByBucket.get(bucket) ?? 0) + 1);
      this.gaps++;
    }
    this.lastSentMs = sentMs;
  }

  /**
   * Returns the upper quartile of the gaps, or null if too few packets were sent. A mean would grow with one stall.
   * A median would hide a timer tick that does not divide the interval, which makes only some of the gaps long.
   */
  typicalGapMs(): number | null {
    if (this.gaps < MIN_GAPS) return null;
    let counted = 0;
    for (const [bucket, count] of [...this.countByBucket].sort(([one], [other]) => one - other)) {
      counted += count;
      if (counted >= 0.75 * this.gaps) return bucket / BUCKETS_PER_MS;
    }
    return null;
  }
}

/** Returns the configured interval if the host kept to it, and the measured gap between its probes if it did not. */
export function measuredResolutionMs(intervalMs: number, typicalGapMs: number | null): number {
  return typicalGapMs !== null && typicalGapMs > ON_TIME_RATIO * intervalMs ? typicalGapMs : intervalMs;
}
