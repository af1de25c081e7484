export interface Timer {
  cancel(): void;
}

/** A source of monotonic time, in fractional milliseconds, and of timers. A timer never fires before its deadline. */
export interface Clock {
  /** How late a timer is expected to fire when the machine is idle. */
  readonly resolutionMs: number;
  now(): number;
  /**
   * Calls `callback` at `deadlineMs`, or as soon as possible if that time has passed. It never does so synchronously.
   */
  at(deadlineMs: number, callback: () => void): Timer;
}
