import { healthy, type Lab } from '@stplab/topology';
import { roleOf } from './election.ts';
import { solve } from './predict.ts';

/** In any tree of the healthy lab: the bridges with an alternate port, and those on another's way to the root. */
export function bridgePositions(lab: Lab): { withAlternate: Set<string>; transit: Set<string> } {
  const withAlternate = new Set<string>();
  const transit = new Set<string>();
  for (const { bridge, seats, route } of solve(healthy(lab)).voters) {
    if (seats.some((seat) => roleOf(seat) === 'alternate')) withAlternate.add(bridge.name);
    const above = route.via?.segment?.designated;
    if (above) transit.add(above.voter.bridge.name);
  }
  return { withAlternate, transit };
}
