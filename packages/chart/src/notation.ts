// These types are the part of XState's notation that charts use. Guards and actions are referred to by name, so that
// diagrams can show them.

type Many<Item> = Item | readonly Item[];

export interface TransitionConfig<Guard extends string = string, Action extends string = string> {
  guard?: Guard;
  target?: string;
  actions?: Many<Action>;
  /** If true, a transition from a state to itself runs the state's exit and entry actions again. */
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
  /**
   * Marks a state that the machine never rests in: one of its eventless transitions is always enabled, and its entry
   * actions do not change which one.
   */
  choice?: true;
}

/** Like the standard's figures, a chart has no nested states. */
export interface ChartConfig<Guard extends string = string, Action extends string = string> {
  id: string;
  title: string;
  /**
   * Defines the words in guards' names that are not plain variables of the standard. The diagrams print these
   * definitions. Each one puts backticks round every variable, and every other term, that it depends on.
   */
  terms?: Readonly<Record<string, string>>;
  initial: string;
  /**
   * The standard's global transitions, which leave any state. They are tried before a state's own eventless
   * transitions, whereas XState would try a parent's transitions last. Entering the target must make the guard false.
   * They are not tried in a state that the machine only passes through.
   */
  global?: readonly TransitionConfig<Guard, Action>[];
  /** The events that every state handles. A target is written `.STATE`. */
  on?: Record<string, Transitions<Guard, Action>>;
  states: Record<string, StateConfig<Guard, Action>>;
}

export function transitionList(transitions: Transitions = []): TransitionConfig[] {
  return [transitions].flat().map((item) => (typeof item === 'string' ? { target: item } : item));
}

export function names(...lists: (Many<string> | undefined)[]): string[] {
  return lists.flatMap((list) => list ?? []);
}
