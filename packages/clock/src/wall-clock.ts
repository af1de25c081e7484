import type { Clock, Timer } from './clock.ts';

/** The longest delay that `setTimeout` accepts. With a longer one, Node.js fires the timer at once. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** The system's monotonic clock. All processes that run on one kernel read the same time from it. */
export class WallClock implements Clock {
  readonly resolutionMs = 1;
  private worstLatenessMs = 0;

  now(): number {
    const [seconds, nanoseconds] = process.hrtime();
    return seconds * 1e3 + nanoseconds / 1e6;
  }

  at(deadlineMs: number, callback: () => void): Timer {
    const dueMs = Math.max(deadlineMs, this.now());
    const schedule = (): NodeJS.Timeout =>
      setTimeout(fire, Math.min(Math.ceil(dueMs - this.now()), LONGEST_TIMEOUT_MS));
    const fire = (): void => {
      const latenessMs = this.now() - dueMs;
      // Node.js counts whole milliseconds from the start of the event loop's iteration, so a timeout can fire early.
      if (latenessMs < 0) {
        timeout = schedule();
        return;
      }
      this.worstLatenessMs = Math.max(this.worstLatenessMs, latenessMs);
      callback();
    };
    let timeout = schedule();
    return { cancel: () => clearTimeout(timeout) };
  }

  /** Returns the longest time by which any timer has missed its deadline since the last call. */
  takeLatenessMs(): number {
    const latenessMs = this.worstLatenessMs;
    this.worstLatenessMs = 0;
    return latenessMs;
  }
}
