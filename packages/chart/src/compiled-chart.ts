import {
  type AnyActorScope,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  type AnyStateNodeConfig,
  createEmptyActor,
  createMachine,
} from 'xstate';
import { type ChartConfig, names, type TransitionConfig, transitionList, type Transitions } from './notation.ts';
import { asRoute, type Route, routesOf } from './routes.ts';

/** XState's own first event, at which it goes straight to the eventless transitions. Every wake uses it. */
export const INIT_EVENT = 'xstate.init';

/** What a guard or an action is given when no event was sent. */
export const WAKE = { type: 'wake' } as const;

/** No figure has a path this long that does not wait for another machine. */
export const MAX_MICROSTEPS = 200;

/** Where a machine is until its first turn. */
const BEGIN = 'BEGIN';

// Methods, since the chart has already checked the types of its variables and events.
interface Untyped {
  guard(variables: unknown, event: unknown): boolean;
  action(variables: unknown, event: unknown): void;
}

export type Guard = Untyped['guard'];
export type Action = Untyped['action'];

export interface Implementations {
  guards: Record<string, Guard>;
  actions: Record<string, Action>;
}

/** A transition that XState may take, if all its guards hold. */
export interface Candidate {
  readonly guards: readonly Guard[];
}

/** Answers XState's questions and does its bidding during one call. */
export interface Driver {
  allows(candidate: Candidate): boolean;
  perform(actions: readonly Action[]): void;
}

/** The driver travels in the event, not in a context, so machines in one state can share a snapshot. */
interface Arguments {
  event: { type: string; driver?: Driver };
}

/** A transition out of one state, with what XState did when it first took it. */
export interface CompiledTransition extends Candidate {
  readonly original: Candidate;
  readonly eventType: string;
  outcome: { actions: readonly Action[]; next: CompiledState } | null;
}

/** A state in which machines can wait. */
export interface CompiledState {
  readonly name: string;
  readonly snapshot: AnyMachineSnapshot;
  /** The guard of each eventless transition, as the chart has them. */
  readonly eventlessGuards: readonly Guard[];
  /** For each of those, where its routes begin in `always`. */
  readonly firstRoutes: readonly number[];
  /** In the order in which XState tries them. */
  readonly always: readonly CompiledTransition[];
  readonly on: ReadonlyMap<string, readonly CompiledTransition[]>;
}

const idleActor = createEmptyActor();
const ignore = (): void => undefined;

/**
 * All machines step through XState's `transition` in this one scope. An actor each would cost several times the
 * memory, and the pure `transition()` helper defers actions, whose effects the next guard must see.
 */
const scope: AnyActorScope = {
  self: idleActor,
  system: idleActor.system,
  id: idleActor.id,
  sessionId: idleActor.sessionId,
  logger: ignore,
  defer: ignore,
  emit: ignore,
  stopChild: ignore,
  actionExecutor: ({ exec, info, params }) => exec?.(info, params),
};

type Handlers = [eventType: string, candidates: Candidate[]][];

const compiledCharts = new WeakMap<object, CompiledChart>();

/** Compiles a chart when it is first used, so that a bridge pays only for the protocols that it runs. */
export function compile(chart: { config: ChartConfig; implementations: Implementations }): CompiledChart {
  const compiled = compiledCharts.get(chart) ?? new CompiledChart(chart.config, chart.implementations);
  compiledCharts.set(chart, compiled);
  return compiled;
}

/** A chart as XState is given it. */
export class CompiledChart {
  readonly logic: AnyStateMachine;
  readonly begin: CompiledState;
  private readonly states = new Map<unknown, CompiledState>();
  /** By state. A state's own handlers come before those that any state has. */
  private readonly candidates = new Map<string, { always: Candidate[][]; on: Handlers }>();

  constructor(
    private readonly config: ChartConfig,
    private readonly implementations: Implementations,
  ) {
    this.logic = createMachine({ ...this.machineConfig(), options: { maxIterations: MAX_MICROSTEPS } });
    this.begin = this.stateOf(this.logic.resolveState({ value: BEGIN, context: {} }));
    // Every bridge shares it, and a saved copy of a bridge's state leaves out what is frozen.
    Object.freeze(this);
  }

  /** Lets XState take an event in a state, and returns the state in which it stops. */
  interpret(from: CompiledState, eventType: string, driver: Driver): CompiledState {
    const next = this.logic.transition(from.snapshot, { type: eventType, driver }, scope);
    return next === from.snapshot ? from : this.stateOf(next);
  }

  /** Has XState take one transition alone, and keeps the actions that it called for and the state that it reached. */
  recordOutcome(from: CompiledState, exit: CompiledTransition): NonNullable<CompiledTransition['outcome']> {
    const actions: Action[] = [];
    let isTaken = false;
    const next = this.interpret(from, exit.eventType, {
      allows: (candidate) => !isTaken && (isTaken = candidate === exit.original),
      perform: (list) => actions.push(...list),
    });
    return (exit.outcome = { actions, next });
  }

  private stateOf(snapshot: AnyMachineSnapshot): CompiledState {
    let state = this.states.get(snapshot.value);
    if (state) return state;
    const name = String(snapshot.value);
    const { always = [], on = [] } = this.candidates.get(name) ?? {};
    const exits = (eventType: string, list: Candidate[]): CompiledTransition[] =>
      list.map((original) => ({ guards: original.guards, original, eventType, outcome: null }));
    const byEvent = new Map<string, CompiledTransition[]>();
    for (const [type, list] of on) byEvent.set(type, [...(byEvent.get(type) ?? []), ...exits(type, list)]);
    state = {
      name,
      snapshot,
      eventlessGuards: this.transitionsOf(name).map(
        ({ guard }) => this.implementations.guards[guard ?? ''] ?? (() => true),
      ),
      firstRoutes: always.map((_routes, index) => always.slice(0, index).flat().length),
      always: exits(INIT_EVENT, always.flat()),
      on: byEvent,
    };
    this.states.set(name, Object.freeze(state));
    return state;
  }

  private transitionsOf(name: string): TransitionConfig[] {
    const { initial, global = [], states } = this.config;
    if (name === BEGIN) return [{ target: initial }];
    return [...global.map((exit) => ({ ...exit, reenter: true })), ...transitionList(states[name]?.always)];
  }

  /** Leaves out the states that every route only passes. */
  private machineConfig(): AnyStateNodeConfig {
    const { config } = this;
    const reached = new Set([BEGIN]);
    const transition = ({ guards, actions, target, reenter }: Route): Candidate & { config: object } => {
      if (target) reached.add(target.replace(/^\./, ''));
      const guard = ({ event }: Arguments): boolean => event.driver?.allows(candidate) ?? false;
      const candidate = {
        guards: guards.flatMap((name) => this.implementations.guards[name] ?? []),
        config: { guard, actions: this.combine(actions), target, reenter },
      };
      return candidate;
    };
    const handlers = (on: Record<string, Transitions> = {}): [string, ReturnType<typeof transition>[]][] =>
      Object.entries(on).map(([type, list]) => [type, transitionList(list).map(asRoute).map(transition)]);
    const configsOf = (list: ReturnType<typeof handlers>): Record<string, object[]> =>
      Object.fromEntries(list.map(([type, candidates]) => [type, candidates.map(({ config }) => config)]));
    const inAnyState = handlers(config.on);
    const states: Record<string, AnyStateNodeConfig> = {};
    for (const name of reached) {
      const state = config.states[name];
      if (!state && name !== BEGIN) throw new Error(`the chart ${config.id} has no state ${name}`);
      const on = handlers(state?.on);
      const always = this.transitionsOf(name).map((exit) => routesOf(config, name, [exit]).map(transition));
      this.candidates.set(name, { always, on: [...on, ...inAnyState] });
      states[name] = {
        entry: this.combine(names(state?.entry)),
        exit: this.combine(names(state?.exit)),
        on: configsOf(on),
        always: always.flat().map(({ config }) => config),
      };
    }
    return { id: config.id, initial: BEGIN, on: configsOf(inAnyState), states };
  }

  /** XState builds several objects for each action that it runs, so it is given a list as one. */
  private combine(list: readonly string[]): ((args: Arguments) => void) | undefined {
    const actions = list.flatMap((name) => this.implementations.actions[name] ?? []);
    return actions.length === 0 ? undefined : ({ event }) => event.driver?.perform(actions);
  }
}
