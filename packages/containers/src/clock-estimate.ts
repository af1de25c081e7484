/** Two quartz clocks drift apart by less than this, which is 0.1 ms a second. */
const DRIFT = 100e-6;

/**
 * How far another clock is ahead of ours, by Cristian's method: it was read at some time between our question and its
 * answer, so the quickest exchange says most, until drift has made it worth less than a new one.
 */
export class ClockEstimate {
  ms = 0;
  /** The true offset is within this of `ms`. */
  uncertaintyMs = Infinity;
  private asOfMs = 0;

  add(askedMs: number, readingMs: number, answeredMs: number): void {
    this.uncertaintyMs += Math.max(0, answeredMs - this.asOfMs) * DRIFT;
    this.asOfMs = answeredMs;
    const uncertaintyMs = (answeredMs - askedMs) / 2;
    const ms = readingMs - (askedMs + uncertaintyMs);
    // One clock stood still, as that of Docker Desktop's virtual machine does while it sleeps.
    const hasJumped = Math.abs(ms - this.ms) > uncertaintyMs + this.uncertaintyMs;
    if (!hasJumped && uncertaintyMs >= this.uncertaintyMs) return;
    this.ms = ms;
    this.uncertaintyMs = uncertaintyMs;
  }
}

/** Nodes that read one clock share one estimate, so that its error cannot reorder their events. */
export class ClockEstimates {
  private readonly byId = new Map<string, ClockEstimate>();

  constructor(private readonly ownId: string | null) {}

  /** Undefined for our own clock. */
  of(id: string | null): ClockEstimate | undefined {
    if (id === null) return new ClockEstimate();
    if (id === this.ownId) return undefined;
    const estimate = this.byId.get(id) ?? new ClockEstimate();
    this.byId.set(id, estimate);
    return estimate;
  }
}
