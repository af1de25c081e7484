import {
  type AnyActorScope,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  type AnyStateNodeConfig,
  createEmptyActor,
  createMachine,
} from 'xstate';
import { type ChartConfig, nameList, type TransitionConfig, transitionList, type Transitions } from './notation.ts';
import { asRoute, type Route, routesOf } from './routes.ts';

// This file turns a chart, which is the definition of a state machine, into an XState machine. A `Machine` is one
// running copy of the result. A route is a chain of transitions that is taken in one step.

/**
 * The event that XState starts a machine with. XState goes straight to the eventless transitions when it gets this
 * event, so it is also sent whenever a machine wakes.
 */
export const INIT_EVENT = 'xstate.init';

/** The event that a guard or an action is given on an eventless transition. */
export const WAKE = { type: 'wake' } as const;

/**
 * The most transitions that a machine may take in a row. No real chart takes this many before it has to wait for
 * another machine, so reaching the limit means an endless loop.
 */
export const MAX_MICROSTEPS = 200;

/** The state that a machine is in before its first turn. */
const BEGIN = 'BEGIN';

// The signatures of any chart's guards and actions. They are declared as methods because TypeScript checks the
// parameters of methods loosely, which lets any chart's functions fit. `chartOver` has already checked their types.
interface UntypedSignatures {
  guard(variables: unknown, event: unknown): boolean;
  action(variables: unknown, event: unknown): void;
}

export type Guard = UntypedSignatures['guard'];
export type Action = UntypedSignatures['action'];

export interface Implementations {
  guards: Record<string, Guard>;
  actions: Record<string, Action>;
}

/** A transition that XState may take, if all its guards hold. */
export interface Candidate {
  readonly guards: readonly Guard[];
}

/** Evaluates guards and performs actions for XState, on behalf of one machine during one call. */
export interface Driver {
  allows(candidate: Candidate): boolean;
  perform(actions: readonly Action[]): void;
}

/**
 * What XState passes to a guard or an action. The driver is passed in the event and not in XState's context, so that
 * all machines in one state can share a snapshot.
 */
interface XStateArguments {
  event: { type: string; driver?: Driver };
}

/**
 * A transition out of one state. `candidate` is the object by which the XState machine knows it, and `outcome` holds
 * what XState did the first time that it took the transition.
 */
export interface CompiledTransition extends Candidate {
  readonly candidate: Candidate;
  readonly eventType: string;
  outcome: { actions: readonly Action[]; next: CompiledState } | null;
}

/** A state in which a machine can stop and wait, with its outgoing transitions. */
export interface CompiledState {
  readonly name: string;
  readonly snapshot: AnyMachineSnapshot;
  /** The guard of each eventless transition, in the chart's order. */
  readonly eventlessGuards: readonly Guard[];
  /** For each of those guards, the index in `always` at which its routes begin. */
  readonly firstRoutes: readonly number[];
  /** The eventless routes, in the order in which XState tries them. */
  readonly always: readonly CompiledTransition[];
  readonly on: ReadonlyMap<string, readonly CompiledTransition[]>;
}

const idleActor = createEmptyActor();
const ignore = (): void => undefined;

/**
 * All machines call XState's `transition` method with this one actor scope. An actor for each machine would cost
 * several times the memory. XState's pure `transition()` function does not fit either: it defers actions, and the next
 * guard must see their effects.
 */
const actorScope: AnyActorScope = {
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

/** A chart that has been turned into an XState machine. Every running copy of the chart shares it. */
export class CompiledChart {
  readonly logic: AnyStateMachine;
  readonly beginState: CompiledState;
  private readonly states = new Map<unknown, CompiledState>();
  /** The transitions of each state. A state's own event handlers come before those that every state has. */
  private readonly candidates = new Map<string, { always: Candidate[][]; on: Handlers }>();

  constructor(
    private readonly config: ChartConfig,
    private readonly implementations: Implementations,
  ) {
    this.logic = createMachine({ ...this.machineConfig(), options: { maxIterations: MAX_MICROSTEPS } });
    this.beginState = this.stateOf(this.logic.resolveState({ value: BEGIN, context: {} }));
    // A simulation can save and restore a bridge's state, and skips frozen objects when it does. Every bridge shares
    // this object, so it is frozen.
    Object.freeze(this);
  }

  /** Lets XState handle an event in a state, and returns the state in which the machine stops. */
  interpret(from: CompiledState, eventType: string, driver: Driver): CompiledState {
    const next = this.logic.transition(from.snapshot, { type: eventType, driver }, actorScope);
    return next === from.snapshot ? from : this.stateOf(next);
  }

  /** Makes XState take just this transition, and records the actions that it ran and the state that it reached. */
  recordOutcome(from: CompiledState, exit: CompiledTransition): NonNullable<CompiledTransition['outcome']> {
    const actions: Action[] = [];
    let isTaken = false;
    const next = this.interpret(from, exit.eventType, {
      allows: (candidate) => !isTaken && (isTaken = candidate === exit.candidate),
      perform: (list) => actions.push(...list),
    });
    return (exit.outcome = { actions, next });
  }

  private stateOf(snapshot: AnyMachineSnapshot): CompiledState {
    let state = this.states.get(snapshot.value);
    if (state) return state;
    const name = String(snapshot.value);
    const { always = [], on = [] } = this.candidates.get(name) ?? {};
    const compileTransitions = (eventType: string, list: Candidate[]): CompiledTransition[] =>
      list.map((candidate) => ({ guards: candidate.guards, candidate, eventType, outcome: null }));
    const byEvent = new Map<string, CompiledTransition[]>();
    for (const [type, list] of on) byEvent.set(type, [...(byEvent.get(type) ?? []), ...compileTransitions(type, list)]);
    state = {
      name,
      snapshot,
      eventlessGuards: this.transitionsOf(name).map(
        ({ guard }) => this.implementations.guards[guard ?? ''] ?? (() => true),
      ),
      firstRoutes: always.map((_routes, index) => always.slice(0, index).flat().length),
      always: compileTransitions(INIT_EVENT, always.flat()),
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

  /**
   * Builds the XState configuration. It leaves out the transient states, which a machine leaves as soon as it enters
   * them.
   */
  private machineConfig(): AnyStateNodeConfig {
    const { config } = this;
    const reachableStates = new Set([BEGIN]);
    const transition = ({ guards, actions, target, reenter }: Route): Candidate & { config: object } => {
      if (target) reachableStates.add(target.replace(/^\./, ''));
      const guard = ({ event }: XStateArguments): boolean => event.driver?.allows(candidate) ?? false;
      const candidate = {
        guards: guards.flatMap((name) => this.implementations.guards[name] ?? []),
        config: { guard, actions: this.combineActions(actions), target, reenter },
      };
      return candidate;
    };
    const handlers = (on: Record<string, Transitions> = {}): [string, ReturnType<typeof transition>[]][] =>
      Object.entries(on).map(([type, list]) => [type, transitionList(list).map(asRoute).map(transition)]);
    const configsOf = (list: ReturnType<typeof handlers>): Record<string, object[]> =>
      Object.fromEntries(list.map(([type, candidates]) => [type, candidates.map(({ config }) => config)]));
    const inAnyState = handlers(config.on);
    const states: Record<string, AnyStateNodeConfig> = {};
    for (const name of reachableStates) {
      const state = config.states[name];
      if (!state && name !== BEGIN) throw new Error(`the chart ${config.id} has no state ${name}`);
      const on = handlers(state?.on);
      const always = this.transitionsOf(name).map((exit) => routesOf(config, name, [exit]).map(transition));
      this.candidates.set(name, { always, on: [...on, ...inAnyState] });
      states[name] = {
        entry: this.combineActions(nameList(state?.entry)),
        exit: this.combineActions(nameList(state?.exit)),
        on: configsOf(on),
        always: always.flat().map(({ config }) => config),
      };
    }
    return { id: config.id, initial: BEGIN, on: configsOf(inAnyState), states };
  }

  /** Combines a list of actions into one, because XState allocates several objects for each action that it runs. */
  private combineActions(list: readonly string[]): ((args: XStateArguments) => void) | undefined {
    const actions = list.flatMap((name) => this.implementations.actions[name] ?? []);
    return actions.length === 0 ? undefined : ({ event }) => event.driver?.perform(actions);
  }
}
