/** Two quartz clocks drift apart by less than this fraction, which is 0.1 ms a second. */
const MAX_DRIFT = 100e-6;

/**
 * Estimates how far another clock is ahead of ours, by Cristian's method. The other clock was read at some time between
 * our request and the reply, so the quickest exchange gives the best estimate. The uncertainty of that estimate grows
 * as the clocks drift, and a later exchange replaces the estimate once it is more accurate.
 */
export class ClockEstimate {
  /** The estimated offset. */
  ms = 0;
  /** The true offset differs from `ms` by no more than this. */
  uncertaintyMs = Infinity;
  private asOfMs = 0;

  /** Takes one exchange. `readingMs` is on the other clock, and the other two times are on ours. */
  add(askedMs: number, readingMs: number, answeredMs: number): void {
    this.uncertaintyMs += Math.max(0, answeredMs - this.asOfMs) * MAX_DRIFT;
    this.asOfMs = answeredMs;
    const uncertaintyMs = (answeredMs - askedMs) / 2;
    const ms = readingMs - (askedMs + uncertaintyMs);
    // A jump means that one clock stood still, as the clock of Docker Desktop's virtual machine does during sleep.
    const hasJumped = Math.abs(ms - this.ms) > uncertaintyMs + this.uncertaintyMs;
    if (!hasJumped && uncertaintyMs >= this.uncertaintyMs) return;
    this.ms = ms;
    this.uncertaintyMs = uncertaintyMs;
  }
}

/**
 * Holds one estimate for each clock. Nodes on the same clock share an estimate, so an error in it cannot change the
 * order of their events.
 */
export class ClockEstimates {
  private readonly byId = new Map<string, ClockEstimate>();

  constructor(private readonly localClockId: string | null) {}

  /** Returns undefined for our own clock. A clock with no id cannot be compared, so it gets an estimate of its own. */
  of(id: string | null): ClockEstimate | undefined {
    if (id === null) return new ClockEstimate();
    if (id === this.localClockId) return undefined;
    const estimate = this.byId.get(id) ?? new ClockEstimate();
    this.byId.set(id, estimate);
    return estimate;
  }
}
