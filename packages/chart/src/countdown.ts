import type { Clock, Timer } from '@stplab/clock';
import { Watched } from './variables.ts';

const RUNNING = 1;
const HELD = 2;

/** One of the standard's timers, kept as a deadline. A guard that reads `running` is woken when that changes. */
export class Countdown extends Watched {
  /** Null unless it is counting down. */
  deadlineMs: number | null = null;
  startedMs = 0;
  private heldMs: number | null = null;

  constructor(private readonly schedule: Schedule) {
    super();
  }

  /** The standard's `timer != 0`. */
  get running(): boolean {
    this.noteRead(RUNNING);
    return this.deadlineMs !== null || this.heldMs !== null;
  }

  /** The value at which `hold` keeps it, or null. */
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

  /** Gives a running timer another length, counted from its start. */
  setLength(durationMs: number): void {
    const deadlineMs = this.startedMs + durationMs;
    this.set(deadlineMs > this.schedule.nowMs ? deadlineMs : null, null);
  }

  stop(): void {
    this.set(null, null);
  }

  /** Keeps the timer at a value until `release`: what the figures do by reloading it at every tick. */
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

/** The time left on those of the named timers that run. */
export function runningTimersMs(timers: Readonly<Record<string, Countdown>>): Record<string, number> {
  return Object.fromEntries(
    Object.entries(timers)
      .filter(([, timer]) => timer.running)
      .map(([name, timer]) => [name, timer.remainingMs]),
  );
}

/** For a simulation that passes over the hellos which change nothing. A timer that no hello restarts is an old one. */
export interface Timers {
  /** When the first of the timers that were started before a time runs out. Infinity if there is none. */
  nextDueMs(startedBeforeMs: number): number;
  /** Treats those timers as if they had been started earlier. None may fall due by that. */
  bringForward(startedBeforeMs: number, byMs: number): void;
}

/** Serves all of a runner's countdowns from one timer of the clock, so that those due together expire together. */
export class Schedule implements Timers {
  /** The time of the stimulus being handled: all that follows from it happens at one instant. */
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

  /** A deadline that has moved later leaves the clock's timer alone: waking once for nothing is cheaper. */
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
