import type { Clock, Timer } from '@stplab/clock';
import { ReaderTracker } from './variables.ts';

/** These bits tell apart the two things that a guard can read from a countdown. */
const RUNNING = 1;
const PAUSED = 2;

/**
 * One of the standard's timers, kept as a deadline. A machine whose guard reads `running` is woken when that changes.
 */
export class Countdown extends ReaderTracker {
  /** The time at which the timer expires. It is null while the timer is stopped or paused. */
  deadlineMs: number | null = null;
  startedMs = 0;
  private pausedMs: number | null = null;

  constructor(private readonly scheduler: CountdownScheduler) {
    super();
  }

  /** Whether the timer has time left, which the standard writes as `timer != 0`. */
  get running(): boolean {
    this.recordRead(RUNNING);
    return this.deadlineMs !== null || this.pausedMs !== null;
  }

  /** The value at which `pauseAt` is keeping the timer, or null if the timer is not paused. */
  get pausedValueMs(): number | null {
    this.recordRead(PAUSED);
    return this.pausedMs;
  }

  get remainingMs(): number {
    return this.deadlineMs === null ? (this.pausedMs ?? 0) : Math.max(0, this.deadlineMs - this.scheduler.clock.now());
  }

  start(durationMs: number): void {
    this.startedMs = this.scheduler.nowMs;
    this.set(durationMs > 0 ? this.scheduler.nowMs + durationMs : null, null);
  }

  /** Changes the duration of a running timer, counted from when it was started. */
  setLength(durationMs: number): void {
    const deadlineMs = this.startedMs + durationMs;
    this.set(deadlineMs > this.scheduler.nowMs ? deadlineMs : null, null);
  }

  stop(): void {
    this.set(null, null);
  }

  /**
   * Sets the timer to a value, and keeps it from counting down until `resume` is called. A paused timer counts as
   * running. The standard's state machines get this effect by reloading the timer at every tick.
   */
  pauseAt(durationMs: number): void {
    this.set(null, durationMs);
  }

  /** Lets a paused timer count down from the value at which it was paused. It does nothing to any other timer. */
  resume(): void {
    if (this.pausedMs !== null) this.start(this.pausedMs);
  }

  private set(deadlineMs: number | null, pausedMs: number | null): void {
    const wasRunning = this.deadlineMs !== null || this.pausedMs !== null;
    if (deadlineMs !== null) this.scheduler.add(this, deadlineMs);
    else if (this.deadlineMs !== null) this.scheduler.remove(this);
    if (pausedMs !== this.pausedMs) this.wakeReaders(PAUSED);
    this.deadlineMs = deadlineMs;
    this.pausedMs = pausedMs;
    if (wasRunning !== (deadlineMs !== null || pausedMs !== null)) this.wakeReaders(RUNNING);
  }
}

/** Returns the time left on each of the named timers that is running. */
export function runningTimersMs(timers: Readonly<Record<string, Countdown>>): Record<string, number> {
  return Object.fromEntries(
    Object.entries(timers)
      .filter(([, timer]) => timer.running)
      .map(([name, timer]) => [name, timer.remainingMs]),
  );
}

/**
 * Lets a simulation skip ahead over hello intervals in which nothing changes. The timers that each hello restarts need
 * no adjusting, so these methods act only on the timers that were started before the latest hello interval.
 */
export interface Timers {
  /** Returns when the first of the timers started before `startedBeforeMs` expires, or Infinity if none is running. */
  nextDueMs(startedBeforeMs: number): number;
  /**
   * Moves the timers started before `startedBeforeMs` earlier by `byMs`. The caller must choose `byMs` so that none of
   * them expires.
   */
  bringForward(startedBeforeMs: number, byMs: number): void;
}

/**
 * Runs all the countdowns of one `Runner` from a single timer of the clock, so that countdowns with equal deadlines
 * expire together.
 */
export class CountdownScheduler implements Timers {
  /**
   * The time of the frame, timer or command that is being handled. All the changes that it causes get this same time.
   */
  nowMs = 0;
  private readonly activeCountdowns = new Set<Countdown>();
  private earliestMs = Infinity;
  private timerDueMs = Infinity;
  private timer: Timer | undefined;

  constructor(
    readonly clock: Clock,
    private readonly run: (change: () => void) => void,
  ) {}

  add(countdown: Countdown, deadlineMs: number): void {
    this.activeCountdowns.add(countdown);
    if (deadlineMs < this.earliestMs) this.earliestMs = deadlineMs;
  }

  remove(countdown: Countdown): void {
    this.activeCountdowns.delete(countdown);
  }

  /**
   * Sets the clock's timer for the earliest deadline. If that deadline has moved later, the timer is left alone,
   * because waking once for nothing is cheaper than replacing it.
   */
  setClockTimer(): void {
    if (this.earliestMs >= this.timerDueMs) return;
    this.timer?.cancel();
    this.timerDueMs = this.earliestMs;
    this.timer = this.clock.at(this.timerDueMs, this.fire);
  }

  nextDueMs(startedBeforeMs: number): number {
    let dueMs = Infinity;
    for (const { startedMs, deadlineMs } of this.activeCountdowns) {
      if (startedMs < startedBeforeMs) dueMs = Math.min(dueMs, deadlineMs ?? Infinity);
    }
    return dueMs;
  }

  bringForward(startedBeforeMs: number, byMs: number): void {
    for (const countdown of this.activeCountdowns) {
      if (countdown.startedMs >= startedBeforeMs || countdown.deadlineMs === null) continue;
      countdown.startedMs -= byMs;
      countdown.deadlineMs -= byMs;
      this.earliestMs = Math.min(this.earliestMs, countdown.deadlineMs);
    }
    this.setClockTimer();
  }

  cancel(): void {
    this.timer?.cancel();
  }

  private readonly fire = (): void => this.run(this.expire);

  private readonly expire = (): void => {
    this.earliestMs = this.timerDueMs = Infinity;
    for (const countdown of this.activeCountdowns) {
      const deadlineMs = countdown.deadlineMs ?? Infinity;
      if (deadlineMs <= this.nowMs) countdown.stop();
      else if (deadlineMs < this.earliestMs) this.earliestMs = deadlineMs;
    }
  };
}
