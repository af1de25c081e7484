import type { Clock, Timer } from '@stplab/clock';
import { Watched } from './variables.ts';

/** These bits tell apart the two things that a guard can read from a countdown. */
const RUNNING = 1;
const HELD = 2;

/**
 * One of the standard's timers, kept as a deadline. A machine whose guard reads `running` is woken when that changes.
 */
export class Countdown extends Watched {
  /** The time at which the timer expires. It is null while the timer is stopped or held. */
  deadlineMs: number | null = null;
  startedMs = 0;
  private heldMs: number | null = null;

  constructor(private readonly schedule: Schedule) {
    super();
  }

  /** Whether the timer has time left, which the standard writes as `timer != 0`. */
  get running(): boolean {
    this.noteRead(RUNNING);
    return this.deadlineMs !== null || this.heldMs !== null;
  }

  /** The value at which `hold` is keeping the timer, or null if the timer is not held. */
  get heldAtMs(): number | null {
    this.noteRead(HELD);
    return this.heldMs;
  }

  get remainingMs(): number {
    return this.deadlineMs === null ? (this.heldMs ?? 0) : Math.max(0, this.deadlineMs - this.schedule.clock.now());
  }

  start(durationMs: number): void {
    this.startedMs = this.schedule.nowMs;
    this.set(durationMs > 0 ? this.schedule.nowMs + durationMs : null, null);
  }

  /** Changes the duration of a running timer, counted from when it was started. */
  setLength(durationMs: number): void {
    const deadlineMs = this.startedMs + durationMs;
    this.set(deadlineMs > this.schedule.nowMs ? deadlineMs : null, null);
  }

  stop(): void {
    this.set(null, null);
  }

  /**
   * Keeps the timer at one value until `release`. The standard's figures get this effect by reloading it at every tick.
   */
  hold(durationMs: number): void {
    this.set(null, durationMs);
  }

  release(): void {
    if (this.heldMs !== null) this.start(this.heldMs);
  }

  private set(deadlineMs: number | null, heldMs: number | null): void {
    const wasRunning = this.deadlineMs !== null || this.heldMs !== null;
    if (deadlineMs !== null) this.schedule.add(this, deadlineMs);
    else if (this.deadlineMs !== null) this.schedule.remove(this);
    if (heldMs !== this.heldMs) this.noteChange(HELD);
    this.deadlineMs = deadlineMs;
    this.heldMs = heldMs;
    if (wasRunning !== (deadlineMs !== null || heldMs !== null)) this.noteChange(RUNNING);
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
 * Lets a simulation skip the rounds of hellos that change nothing. Each hello restarts some timers. The timers that
 * matter here are the others, which were started before the latest round.
 */
export interface Timers {
  /** Returns when the first of the timers started before `startedBeforeMs` expires, or Infinity if none is running. */
  nextDueMs(startedBeforeMs: number): number;
  /** Moves the timers started before `startedBeforeMs` earlier by `byMs`. That must not make any of them expire. */
  bringForward(startedBeforeMs: number, byMs: number): void;
}

/**
 * Runs all of a runner's countdowns from one timer of the clock, so that countdowns with equal deadlines expire
 * together.
 */
export class Schedule implements Timers {
  /** The time of the frame, timer or command that is being handled. Everything that follows from it has this time. */
  nowMs = 0;
  private readonly counting = new Set<Countdown>();
  private earliestMs = Infinity;
  private armedMs = Infinity;
  private timer: Timer | undefined;

  constructor(
    readonly clock: Clock,
    private readonly run: (change: () => void) => void,
  ) {}

  add(countdown: Countdown, deadlineMs: number): void {
    this.counting.add(countdown);
    if (deadlineMs < this.earliestMs) this.earliestMs = deadlineMs;
  }

  remove(countdown: Countdown): void {
    this.counting.delete(countdown);
  }

  /**
   * Sets the clock's timer for the earliest deadline. If that deadline has moved later, the timer is left alone,
   * because waking once for nothing is cheaper than replacing it.
   */
  arm(): void {
    if (this.earliestMs >= this.armedMs) return;
    this.timer?.cancel();
    this.armedMs = this.earliestMs;
    this.timer = this.clock.at(this.armedMs, this.fire);
  }

  nextDueMs(startedBeforeMs: number): number {
    let dueMs = Infinity;
    for (const { startedMs, deadlineMs } of this.counting) {
      if (startedMs < startedBeforeMs) dueMs = Math.min(dueMs, deadlineMs ?? Infinity);
    }
    return dueMs;
  }

  bringForward(startedBeforeMs: number, byMs: number): void {
    for (const countdown of this.counting) {
      if (countdown.startedMs >= startedBeforeMs || countdown.deadlineMs === null) continue;
      countdown.startedMs -= byMs;
      countdown.deadlineMs -= byMs;
      this.earliestMs = Math.min(this.earliestMs, countdown.deadlineMs);
    }
    this.arm();
  }

  cancel(): void {
    this.timer?.cancel();
  }

  private readonly fire = (): void => this.run(this.expire);

  private readonly expire = (): void => {
    this.earliestMs = this.armedMs = Infinity;
    for (const countdown of this.counting) {
      const deadlineMs = countdown.deadlineMs ?? Infinity;
      if (deadlineMs <= this.nowMs) countdown.stop();
      else if (deadlineMs < this.earliestMs) this.earliestMs = deadlineMs;
    }
  };
}
