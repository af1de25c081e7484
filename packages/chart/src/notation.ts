// These types are the part of XState's notation that charts use. Guards and actions are referred to by name, so that
// diagrams can show them.

type OneOrMany<Item> = Item | readonly Item[];

export interface TransitionConfig<Guard extends string = string, Action extends string = string> {
  guard?: Guard;
  target?: string;
  actions?: OneOrMany<Action>;
  /** If true, a transition from a state to itself runs the state's exit and entry actions again. */
  reenter?: boolean;
}

export type Transitions<Guard extends string = string, Action extends string = string> = OneOrMany<
  string | TransitionConfig<Guard, Action>
>;

export interface StateConfig<Guard extends string = string, Action extends string = string> {
  entry?: OneOrMany<Action>;
  exit?: OneOrMany<Action>;
  always?: Transitions<Guard, Action>;
  on?: Record<string, Transitions<Guard, Action>>;
  /**
   * Marks a state that only chooses the next state, so that the machine never waits in it. One of its eventless
   * transitions must always be enabled, and its entry actions must not change which one that is.
   */
  choice?: true;
}

/** The definition of a chart. Like the state diagrams in the standard, a chart has no nested states. */
export interface ChartConfig<Guard extends string = string, Action extends string = string> {
  id: string;
  title: string;
  /**
   * Defines each word in a guard's name that is not a variable of the standard. The diagrams print these definitions. A
   * definition must put in backticks every variable and every other term that it depends on, because a test compares
   * those words with what the guard's code reads.
   */
  terms?: Readonly<Record<string, string>>;
  initial: string;
  /**
   * The standard's global transitions, which leave any state. They are tried before a state's own eventless
   * transitions, whereas XState would try a parent's transitions last. Entering the target must make the guard false.
   * They are not tried in a transient state: one that is a `choice`, or whose first eventless transition has no guard.
   */
  global?: readonly TransitionConfig<Guard, Action>[];
  /** The events that every state handles. A target is written `.STATE`. */
  on?: Record<string, Transitions<Guard, Action>>;
  states: Record<string, StateConfig<Guard, Action>>;
}

export function transitionList(transitions: Transitions = []): TransitionConfig[] {
  return [transitions].flat().map((item) => (typeof item === 'string' ? { target: item } : item));
}

/** Joins single names and lists of names into one list, leaving out any that are undefined. */
export function nameList(...lists: (OneOrMany<string> | undefined)[]): string[] {
  return lists.flatMap((list) => list ?? []);
}
