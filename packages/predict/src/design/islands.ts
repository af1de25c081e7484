import { type Lab, listed } from '@stplab/topology';
import { DisjointSets } from '../disjoint-sets.ts';

/**
 * Warns of bridges that no links join to the rest, which usually means that a link was forgotten. Parts that have
 * externals count as joined, since they may meet outside the lab.
 */
export function unlinkedBridges({ bridges, externals, links }: Lab): string[] {
  const sets = new DisjointSets<string>();
  for (const { ends } of links) sets.join(ends[0].node, ends[1].node);
  for (const { name } of externals) sets.join(name, externals[0]?.name ?? name);
  const [first = '', ...others] = bridges.map(({ name }) => name);
  const apart = others.filter((name) => sets.find(name) !== sets.find(first));
  return apart.length > 0 ? [`the network is in parts: no links lead from ${first} to ${listed(apart, 'or', 6)}`] : [];
}
