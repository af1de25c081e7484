import type { Chart } from './chart.ts';
import { nameList, type StateConfig, transitionList } from './notation.ts';

export interface StateDescription {
  name: string;
  parent: string | null;
  initial: boolean;
  parallel: boolean;
  entry: string[];
  exit: string[];
}

export interface TransitionDescription {
  /** The source state, or null for a transition from any state. */
  from: string | null;
  /** The target state, or null for a transition that only runs actions. */
  to: string | null;
  event: string | null;
  guard: string | null;
  actions: string[];
}

/** A chart as plain data, for diagrams. A state's transitions are in the order in which they are tried. */
export interface ChartDescription {
  id: string;
  title: string;
  /** The definitions of the words in guards' names that are not variables of the standard. */
  terms: Record<string, string>;
  states: StateDescription[];
  transitions: TransitionDescription[];
}

export function describeChart({ config }: Chart): ChartDescription {
  const transitionsOf = (from: string | null, { on = {}, always }: StateConfig): TransitionDescription[] =>
    [...Object.entries(on), [null, always] as const].flatMap(([event, list]) =>
      transitionList(list).map(({ target, guard, actions }) => {
        const to = target?.replace(/^\./, '') ?? null;
        return { from, to, event, guard: guard ?? null, actions: nameList(actions) };
      }),
    );
  const states = Object.entries(config.states);
  return {
    id: config.id,
    title: config.title,
    terms: { ...config.terms },
    states: states.map(([name, { entry, exit }]) => ({
      name,
      parent: null,
      initial: config.initial === name,
      parallel: false,
      entry: nameList(entry),
      exit: nameList(exit),
    })),
    transitions: [
      ...transitionsOf(null, { always: config.global }),
      ...transitionsOf(null, { on: config.on }),
      ...states.flatMap(([name, state]) => transitionsOf(name, state)),
    ],
  };
}
