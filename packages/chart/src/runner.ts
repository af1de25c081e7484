import type { Clock } from '@stplab/clock';
import type { EventObject } from 'xstate';
import type { Chart } from './chart.ts';
import { compile } from './compiled-chart.ts';
import { Countdown, CountdownScheduler, type Timers } from './countdown.ts';
import { Machine } from './machine.ts';

/** A limit that is far above the number of turns that any machine needs for one frame, timer or command. */
const MAX_TURNS_PER_MACHINE = 1000;

/**
 * Runs state machines that share variables. It gives them turns, one at a time, until they have settled, which means
 * that none has an enabled transition.
 */
export class Runner {
  /** The machines that are waiting for a turn, with one queue for each `rank` that was given to `start`. */
  private readonly queues: Machine[][] = [];
  private readonly scheduler: CountdownScheduler;
  private machineCount = 0;
  private isRunning = false;
  private isStopped = false;

  /**
   * `onSettled` is called whenever the machines have settled. If it changes a shared variable, it must do so inside
   * another call of `run`.
   */
  constructor(
    clock: Clock,
    private readonly onSettled?: () => void,
  ) {
    this.scheduler = new CountdownScheduler(clock, (change) => this.run(change));
  }

  /** The time of the frame, timer or command that is being handled. */
  get nowMs(): number {
    return this.scheduler.nowMs;
  }

  get timers(): Timers {
    return this.scheduler;
  }

  /**
   * Starts a machine, which enters its initial state at its first turn. Call this inside `run`. `rank` (0, 1, 2…) sets
   * the order: a machine gets a turn only when no machine of a lower rank is waiting for one. Machines of equal rank
   * take turns in the order in which they were woken.
   */
  start<Variables, Event extends EventObject>(
    chart: Chart<Variables, Event>,
    variables: Variables,
    rank = 0,
  ): Machine<Event> {
    while (this.queues.length < rank) this.queues.push([]);
    const machine = new Machine<Event>(compile(chart), variables, (this.queues[rank] ??= []));
    this.machineCount++;
    machine.wake();
    return machine;
  }

  /** Returns a new, stopped timer. It may be started only inside `run`. */
  countdown(): Countdown {
    return new Countdown(this.scheduler);
  }

  /**
   * Calls `change`, and then runs the machines until they have settled. A nested call only calls `change`, and leaves
   * the machines to the outer call.
   */
  run(change: () => void): void {
    if (this.isStopped) return;
    if (this.isRunning) return change();
    this.isRunning = true;
    this.scheduler.nowMs = this.scheduler.clock.now();
    try {
      change();
      this.settle();
    } finally {
      this.isRunning = false;
    }
    if (this.isStopped) return;
    this.scheduler.setClockTimer();
    this.onSettled?.();
  }

  stop(): void {
    this.isStopped = true;
    this.scheduler.cancel();
  }

  private settle(): void {
    for (
      let turns = 0, machine = this.takeNextMachine();
      machine && !this.isStopped;
      machine = this.takeNextMachine()
    ) {
      if (++turns > MAX_TURNS_PER_MACHINE * this.machineCount) throw machine.notSettlingError();
      machine.step();
    }
  }

  private takeNextMachine(): Machine | undefined {
    for (let rank = 0; rank < this.queues.length; rank++) {
      const queue = this.queues[rank];
      if (queue?.length) return queue.shift();
    }
    return undefined;
  }
}
