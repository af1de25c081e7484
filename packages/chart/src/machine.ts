import type { EventObject } from 'xstate';
import { type Exit, type Guard, INIT_EVENT, MAX_MICROSTEPS, type Program, type Stop, WAKE } from './program.ts';
import { readAs, type Reader } from './variables.ts';

/**
 * XState works out each transition once, and machines then repeat what it did. With `enabled` false it is asked every
 * time, which is several times slower. A test holds the two to the same events.
 */
export const transitionCache = { enabled: true };

/** One running copy of a chart. */
export class Machine<Event extends EventObject = never> implements Reader {
  epoch = 0;
  private queued = false;
  private stopped = false;
  private at: Stop;
  private inbox: EventObject[] | undefined;

  constructor(
    private readonly program: Program,
    private readonly variables: unknown,
    private readonly queue: Machine[],
  ) {
    this.at = program.begin;
  }

  get chartId(): string {
    return this.program.logic.id;
  }

  get states(): string[] {
    return [this.at.name];
  }

  /** Call inside `Runner.run`. The machine takes the event at its next turn. */
  send(event: Event): void {
    (this.inbox ??= []).push(event);
    this.wake();
  }

  stop(): void {
    this.stopped = true;
    this.epoch++;
  }

  wake(): void {
    if (this.queued) return;
    this.queued = true;
    this.queue.push(this);
  }

  /** Runs the machine until it waits. */
  step(): void {
    this.queued = false;
    if (this.stopped) return;
    const event = this.at === this.program.begin ? undefined : this.inbox?.shift();
    if (event) this.take(event);
    for (let turns = 0; !this.stopped; turns++) {
      const enabled = this.firstEnabled();
      if (enabled < 0) break;
      if (turns > MAX_MICROSTEPS) throw this.restlessError();
      this.move(enabled);
    }
    if (!this.stopped && this.inbox?.length) this.wake();
  }

  restlessError(): Error {
    return new Error(`the state machines do not settle: ${this.chartId} still moves, in ${this.at.name}`);
  }

  /** The index of the first eventless transition whose guard holds. With -1, the machine waits on what they read. */
  private firstEnabled(): number {
    const { awaited } = this.at;
    this.epoch++;
    readAs(this);
    try {
      for (let index = 0; index < awaited.length; index++) if (awaited[index]?.(this.variables, WAKE)) return index;
      return -1;
    } finally {
      readAs(null);
    }
  }

  private take(event: EventObject): void {
    // Its own actions need not wake it.
    this.epoch++;
    if (!transitionCache.enabled) return this.interpret(event.type, event);
    this.takeFirst(this.at.on.get(event.type) ?? [], 0, event);
    this.goOn(0);
  }

  private move(enabled: number): void {
    this.epoch++;
    if (transitionCache.enabled) this.goOn(this.at.firstRoutes[enabled] ?? 0);
    else this.interpret(INIT_EVENT, WAKE);
  }

  /** Takes eventless transitions as XState does: until none is enabled, or one leaves the state as it was. */
  private goOn(first: number): void {
    for (let steps = 0; this.takeFirst(this.at.always, steps === 0 ? first : 0, WAKE); steps++) {
      if (steps > MAX_MICROSTEPS) throw this.restlessError();
    }
  }

  /** Takes the first transition from `start` on whose guards hold, and returns whether the state changed. */
  private takeFirst(exits: readonly Exit[], start: number, event: EventObject): boolean {
    const { at, variables } = this;
    for (let index = start; index < exits.length; index++) {
      const exit = exits[index];
      if (!exit || !allHold(exit.guards, variables, event)) continue;
      const { actions, next } = exit.outcome ?? this.program.learn(at, exit);
      for (let turn = 0; turn < actions.length; turn++) actions[turn]?.(variables, event);
      this.at = next;
      return next !== at;
    }
    return false;
  }

  private interpret(eventType: string, event: EventObject): void {
    const { variables } = this;
    this.at = this.program.interpret(this.at, eventType, {
      allows: ({ guards }) => allHold(guards, variables, event),
      perform: (actions) => actions.forEach((action) => action(variables, event)),
    });
  }
}

function allHold(guards: readonly Guard[], variables: unknown, event: EventObject): boolean {
  for (let index = 0; index < guards.length; index++) if (!guards[index]?.(variables, event)) return false;
  return true;
}

/** The active states of each machine, by its chart's id. */
export function activeStates(machines: readonly Machine[]): Record<string, string[]> {
  return Object.fromEntries(machines.map((machine) => [machine.chartId, machine.states]));
}
