import { healthy, type Lab } from '@stplab/topology';
import { roleOf } from './election.ts';
import { solve } from './predict.ts';

/**
 * Returns two sets of bridge names for the lab with no faults: the bridges that have an alternate port in some tree,
 * and the transit bridges, which lie on another bridge's path to a root.
 */
export function bridgePositions(lab: Lab): { withAlternate: Set<string>; transit: Set<string> } {
  const withAlternate = new Set<string>();
  const transit = new Set<string>();
  for (const { bridge, treePorts, rootPath } of solve(healthy(lab)).treeBridges) {
    if (treePorts.some((treePort) => roleOf(treePort) === 'alternate')) withAlternate.add(bridge.name);
    const above = rootPath.rootPort?.segment?.designated;
    if (above) transit.add(above.treeBridge.bridge.name);
  }
  return { withAlternate, transit };
}
