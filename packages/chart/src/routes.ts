import { type ChartConfig, names, type TransitionConfig, transitionList } from './notation.ts';

/** A chain of one or more transitions, which is taken in one step if all their guards are true. */
export interface Route {
  guards: string[];
  actions: string[];
  target?: string;
  reenter?: boolean;
}

export function asRoute({ guard, actions, target, reenter }: TransitionConfig): Route {
  return { guards: names(guard), actions: names(actions), target, reenter };
}

/**
 * Returns the routes that begin with these transitions. Most states in the standard's figures only run their actions
 * and move on, and XState spends far longer on entering a state than on its actions. So a route runs the actions of
 * such states without entering them, and a route that ends where it began has no target. The same actions run in the
 * same order, and the machine rests in the same states.
 */
export function routesOf({ states }: ChartConfig, source: string, exits: readonly TransitionConfig[]): Route[] {
  const passThrough = (route: Route): Route[] => {
    const state = states[route.target ?? ''];
    const onward = transitionList(state?.always);
    const isPassed = state?.choice || (onward[0]?.target && !onward[0].guard);
    if (!state || !isPassed) return [route];
    return onward.flatMap(({ guard, actions, target }) =>
      passThrough({
        guards: names(route.guards, guard),
        actions: names(route.actions, state.entry, state.exit, actions),
        target,
        reenter: true,
      }),
    );
  };
  const withoutSelfTarget = (route: Route): Route =>
    route.target === source && route.reenter
      ? { guards: route.guards, actions: names(states[source]?.exit, route.actions, states[source]?.entry) }
      : route;
  return exits.map(asRoute).flatMap(passThrough).map(withoutSelfTarget);
}
