import { type ChartConfig, nameList, type TransitionConfig, transitionList } from './notation.ts';

/** A chain of one or more transitions, which is taken in one step if all their guards are true. */
export interface Route {
  guards: string[];
  actions: string[];
  target?: string;
  reenter?: boolean;
}

export function asRoute({ guard, actions, target, reenter }: TransitionConfig): Route {
  return { guards: nameList(guard), actions: nameList(actions), target, reenter };
}

/**
 * Returns the routes that begin with these transitions out of the state `source`. Most states in the standard's
 * diagrams are transient: they only run their actions and move on. XState spends far longer on entering a state than on
 * its actions, so a route runs the actions of transient states without entering them, and a route that ends where it
 * began has no target. The same actions run in the same order, and the machine stops in the same states.
 */
export function routesOf({ states }: ChartConfig, source: string, transitions: readonly TransitionConfig[]): Route[] {
  const followTransientStates = (route: Route): Route[] => {
    const state = states[route.target ?? ''];
    const nextTransitions = transitionList(state?.always);
    const isTransient = state?.choice || (nextTransitions[0]?.target && !nextTransitions[0].guard);
    if (!state || !isTransient) return [route];
    return nextTransitions.flatMap(({ guard, actions, target }) =>
      followTransientStates({
        guards: nameList(route.guards, guard),
        actions: nameList(route.actions, state.entry, state.exit, actions),
        target,
        reenter: true,
      }),
    );
  };
  const withoutSelfTarget = (route: Route): Route =>
    route.target === source && route.reenter
      ? { guards: route.guards, actions: nameList(states[source]?.exit, route.actions, states[source]?.entry) }
      : route;
  return transitions.map(asRoute).flatMap(followTransientStates).map(withoutSelfTarget);
}
