import type { EventObject } from 'xstate';
import {
  type CompiledChart,
  type CompiledState,
  type CompiledTransition,
  type Guard,
  INIT_EVENT,
  MAX_MICROSTEPS,
  WAKE,
} from './compiled-chart.ts';
import { type Reader, setCurrentReader } from './variables.ts';

/**
 * XState works out each transition once, and machines then replay its actions and its target. With `enabled` false,
 * XState is asked every time, which is several times slower. A test checks that both ways give the same events.
 */
export const transitionCache = { enabled: true };

/** One running copy of a chart. */
export class Machine<Event extends EventObject = never> implements Reader {
  /** Raising this number cancels the machine's subscriptions to the variables that its guards have read. */
  generation = 0;
  private isQueued = false;
  private isStopped = false;
  private state: CompiledState;
  private inbox: EventObject[] | undefined;

  constructor(
    private readonly compiled: CompiledChart,
    private readonly variables: unknown,
    private readonly queue: Machine[],
  ) {
    this.state = compiled.beginState;
  }

  get chartId(): string {
    return this.compiled.logic.id;
  }

  get states(): string[] {
    return [this.state.name];
  }

  /**
   * Queues an event, which the machine handles the next time that the runner runs it. Call this inside `Runner.run`.
   */
  send(event: Event): void {
    (this.inbox ??= []).push(event);
    this.wake();
  }

  stop(): void {
    this.isStopped = true;
    this.generation++;
  }

  /** Puts the machine in the runner's queue for a turn. */
  wake(): void {
    if (this.isQueued) return;
    this.isQueued = true;
    this.queue.push(this);
  }

  /** Runs the machine until none of its transitions is enabled. */
  step(): void {
    this.isQueued = false;
    if (this.isStopped) return;
    const event = this.state === this.compiled.beginState ? undefined : this.inbox?.shift();
    if (event) this.handleEvent(event);
    for (let turns = 0; !this.isStopped; turns++) {
      const enabledIndex = this.firstEnabledIndex();
      if (enabledIndex < 0) break;
      if (turns > MAX_MICROSTEPS) throw this.notSettlingError();
      this.takeEnabledTransition(enabledIndex);
    }
    if (!this.isStopped && this.inbox?.length) this.wake();
  }

  notSettlingError(): Error {
    return new Error(
      `the state machines do not settle: ${this.chartId} keeps changing state, and is now in ${this.state.name}`,
    );
  }

  /**
   * Returns the index of the first eventless transition whose guard is true. If there is none it returns -1, and the
   * machine then sleeps until a variable that those guards read changes.
   */
  private firstEnabledIndex(): number {
    const { eventlessGuards } = this.state;
    this.generation++;
    setCurrentReader(this);
    try {
      for (let index = 0; index < eventlessGuards.length; index++)
        if (eventlessGuards[index]?.(this.variables, WAKE)) return index;
      return -1;
    } finally {
      setCurrentReader(null);
    }
  }

  private handleEvent(event: EventObject): void {
    // A new generation cancels the machine's subscriptions, so that its own actions do not wake it.
    this.generation++;
    if (!transitionCache.enabled) return this.interpret(event.type, event);
    this.takeFirst(this.state.on.get(event.type) ?? [], 0, event);
    this.takeEventless(0);
  }

  private takeEnabledTransition(enabledIndex: number): void {
    this.generation++;
    if (transitionCache.enabled) this.takeEventless(this.state.firstRoutes[enabledIndex] ?? 0);
    else this.interpret(INIT_EVENT, WAKE);
  }

  /** Takes eventless transitions as XState does: until none is enabled, or one leaves the state as it was. */
  private takeEventless(first: number): void {
    for (let steps = 0; this.takeFirst(this.state.always, steps === 0 ? first : 0, WAKE); steps++) {
      if (steps > MAX_MICROSTEPS) throw this.notSettlingError();
    }
  }

  /** Takes the first enabled transition at or after index `start`, and returns whether the state changed. */
  private takeFirst(transitions: readonly CompiledTransition[], start: number, event: EventObject): boolean {
    const { state, variables } = this;
    for (let index = start; index < transitions.length; index++) {
      const transition = transitions[index];
      if (!transition || !allGuardsPass(transition.guards, variables, event)) continue;
      const { actions, next } = transition.outcome ?? this.compiled.recordOutcome(state, transition);
      for (let turn = 0; turn < actions.length; turn++) actions[turn]?.(variables, event);
      this.state = next;
      return next !== state;
    }
    return false;
  }

  private interpret(eventType: string, event: EventObject): void {
    const { variables } = this;
    this.state = this.compiled.interpret(this.state, eventType, {
      allows: ({ guards }) => allGuardsPass(guards, variables, event),
      perform: (actions) => actions.forEach((action) => action(variables, event)),
    });
  }
}

function allGuardsPass(guards: readonly Guard[], variables: unknown, event: EventObject): boolean {
  for (let index = 0; index < guards.length; index++) if (!guards[index]?.(variables, event)) return false;
  return true;
}

/** Returns the active states of each machine, by the id of its chart. */
export function activeStates(machines: readonly Machine[]): Record<string, string[]> {
  return Object.fromEntries(machines.map((machine) => [machine.chartId, machine.states]));
}
