import type { ChartConfig } from './notation.ts';

export interface ChartEvent {
  type: string;
}

interface Implementations<Variables, Event, Guard extends string, Action extends string> {
  /**
   * The guard of an eventless transition may depend only on shared variables, countdowns and constants, because nothing
   * else wakes its machine.
   */
  guards: Record<Guard, (variables: Variables, event: Event) => boolean>;
  actions: Record<Action, (variables: Variables, event: Event) => void>;
}

/**
 * The event that a guard or an action is given on an eventless transition, which is one that XState writes as `always`.
 */
type Wake = { readonly type: 'wake' };

/** A state chart with its guards and actions. It holds no state: a `Runner` starts machines from it. */
export class Chart<Variables = never, Event extends ChartEvent = never> {
  constructor(
    readonly config: ChartConfig,
    readonly implementations: Implementations<Variables, Event | Wake, string, string>,
  ) {}

  /**
   * Joins charts into one. The standard draws some state machines as several figures, and each of `figures` is one such
   * drawing. The joined chart starts in the initial state of the first.
   */
  static join<Variables>(
    id: string,
    title: string,
    figures: readonly [Chart<Variables>, ...Chart<Variables>[]],
  ): Chart<Variables> {
    const merge = <Value>(part: (figure: Chart<Variables>) => Record<string, Value>): Record<string, Value> =>
      Object.fromEntries(figures.flatMap((figure) => Object.entries(part(figure))));
    const global = figures.flatMap(({ config }) => config.global ?? []);
    return new Chart<Variables>(
      {
        id,
        title,
        terms: merge(({ config }) => config.terms ?? {}),
        initial: figures[0].config.initial,
        global,
        states: merge(({ config }) => config.states),
      },
      {
        guards: merge(({ implementations }) => implementations.guards),
        actions: merge(({ implementations }) => implementations.actions),
      },
    );
  }
}

/**
 * Defines a chart whose machines share variables. This is the counterpart of XState's `setup(…).createMachine(…)`, and
 * is called as `chartOver<Port>()({ guards, actions }, { id, title, initial, states })`. A guard or action that is
 * named but not implemented is a type error.
 */
export function chartOver<Variables, Event extends ChartEvent = never>() {
  return <Guard extends string, Action extends string>(
    implementations: Implementations<Variables, Event | Wake, Guard, Action>,
    config: ChartConfig<NoInfer<Guard>, NoInfer<Action>>,
  ): Chart<Variables, Event> => new Chart<Variables, Event>(config, implementations);
}
