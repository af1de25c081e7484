import type { DrawableLab } from '@stplab/measure/model';
import type { BridgeConfig } from '@stplab/protocol/model';

export interface Region {
  label: string;
  members: string[];
}

/**
 * Returns the MST regions. A region is a set of MSTP bridges with the same region name, revision and VLAN table, which
 * reach each other directly or through hubs.
 */
export function regionsOf(plan: DrawableLab, configs: ReadonlyMap<string, BridgeConfig>): Region[] {
  const identities = new Map<string, string>();
  for (const [name, { protocol, mst }] of configs) {
    const table = mst.instances.flatMap(({ id, vlans }) => (vlans.length > 0 ? [[id, vlans]] : []));
    if (protocol === 'mstp') identities.set(name, JSON.stringify([mst.region, mst.revision, table]));
  }
  const hubs = new Set(plan.hubs.map(({ name }) => name));
  const neighbours = neighboursOf(plan);
  const assignedBridges = new Set<string>();
  return [...configs].flatMap(([first, { mst }]) => {
    const identity = identities.get(first);
    if (identity === undefined || assignedBridges.has(first)) return [];
    const reachedNodes = new Set([first]);
    for (const name of reachedNodes) {
      for (const next of neighbours.get(name) ?? [])
        if (hubs.has(next) || identities.get(next) === identity) reachedNodes.add(next);
    }
    const members = [...reachedNodes].filter((name) => !hubs.has(name));
    for (const name of members) assignedBridges.add(name);
    return { label: `${mst.region || 'unnamed region'}, rev ${mst.revision}`, members };
  });
}

export function neighboursOf({ links }: DrawableLab): Map<string, string[]> {
  const neighbours = new Map<string, string[]>();
  const add = (from: string, to: string): unknown => neighbours.get(from)?.push(to) ?? neighbours.set(from, [to]);
  for (const { ends } of links) {
    add(ends[0].node, ends[1].node);
    add(ends[1].node, ends[0].node);
  }
  return neighbours;
}
