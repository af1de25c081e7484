// The part of XState's notation that charts use. Guards and actions go by name, so that diagrams can show them.

type Many<Item> = Item | readonly Item[];

export interface TransitionConfig<Guard extends string = string, Action extends string = string> {
  guard?: Guard;
  target?: string;
  actions?: Many<Action>;
  /** Needed for a state's entry actions to run again on a transition to itself. */
  reenter?: boolean;
}

export type Transitions<Guard extends string = string, Action extends string = string> = Many<
  string | TransitionConfig<Guard, Action>
>;

export interface StateConfig<Guard extends string = string, Action extends string = string> {
  entry?: Many<Action>;
  exit?: Many<Action>;
  always?: Transitions<Guard, Action>;
  on?: Record<string, Transitions<Guard, Action>>;
  /** One of its eventless transitions is always enabled, and its entry actions do not change which. */
  choice?: true;
}

/** Like the standard's figures, a chart has no nested states. */
export interface ChartConfig<Guard extends string = string, Action extends string = string> {
  id: string;
  title: string;
  initial: string;
  /**
   * The standard's global transitions. They beat every other eventless exit, whereas XState would try a parent's
   * transitions last. Entering the target must make the guard false. They are not tried in a state that is only passed.
   */
  global?: readonly TransitionConfig<Guard, Action>[];
  /** Events that any state takes. A target is written `.STATE`. */
  on?: Record<string, Transitions<Guard, Action>>;
  states: Record<string, StateConfig<Guard, Action>>;
}

export function transitionList(transitions: Transitions = []): TransitionConfig[] {
  return [transitions].flat().map((item) => (typeof item === 'string' ? { target: item } : item));
}

export function names(...lists: (Many<string> | undefined)[]): string[] {
  return lists.flatMap((list) => list ?? []);
}
