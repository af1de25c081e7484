import type { Clock } from '@stplab/clock';
import type { EventObject } from 'xstate';
import type { Chart } from './chart.ts';
import { compile } from './compiled-chart.ts';
import { Countdown, Schedule, type Timers } from './countdown.ts';
import { Machine } from './machine.ts';

/** A limit that is far above the number of turns that any machine needs for one frame, timer or command. */
const MAX_TURNS_PER_MACHINE = 1000;

/** Runs machines that share variables until none can move. */
export class Runner {
  /** The machines that are waiting for a turn, with one queue for each rank. */
  private readonly queues: Machine[][] = [];
  private readonly schedule: Schedule;
  private started = 0;
  private settling = false;
  private stopped = false;

  /**
   * `onSettled` is called whenever the machines have come to rest. It may wake them only through another call of `run`.
   */
  constructor(
    clock: Clock,
    private readonly onSettled?: () => void,
  ) {
    this.schedule = new Schedule(clock, (change) => this.run(change));
  }

  /** The time of the frame, timer or command that is being handled. */
  get nowMs(): number {
    return this.schedule.nowMs;
  }

  get timers(): Timers {
    return this.schedule;
  }

  /**
   * Starts a machine, which enters its initial state at its first turn. Call this inside `run`. A machine gets a turn
   * only while all machines of a lower `rank` (0, 1, 2…) are at rest. Machines of equal rank take turns in the order in
   * which they were woken.
   */
  start<Variables, Event extends EventObject>(
    chart: Chart<Variables, Event>,
    variables: Variables,
    rank = 0,
  ): Machine<Event> {
    while (this.queues.length < rank) this.queues.push([]);
    const machine = new Machine<Event>(compile(chart), variables, (this.queues[rank] ??= []));
    this.started++;
    machine.wake();
    return machine;
  }

  /** Returns a new, stopped timer. It may be started only inside `run`. */
  countdown(): Countdown {
    return new Countdown(this.schedule);
  }

  /** Calls `change`, and then runs the machines until they are at rest. In a nested call, the outer call runs them. */
  run(change: () => void): void {
    if (this.stopped) return;
    if (this.settling) return change();
    this.settling = true;
    this.schedule.nowMs = this.schedule.clock.now();
    try {
      change();
      this.settle();
    } finally {
      this.settling = false;
    }
    if (this.stopped) return;
    this.schedule.arm();
    this.onSettled?.();
  }

  stop(): void {
    this.stopped = true;
    this.schedule.cancel();
  }

  private settle(): void {
    for (let turns = 0, machine = this.next(); machine && !this.stopped; machine = this.next()) {
      if (++turns > MAX_TURNS_PER_MACHINE * this.started) throw machine.notSettlingError();
      machine.step();
    }
  }

  private next(): Machine | undefined {
    for (let rank = 0; rank < this.queues.length; rank++) {
      const queue = this.queues[rank];
      if (queue?.length) return queue.shift();
    }
    return undefined;
  }
}
