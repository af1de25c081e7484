import { type Lab, listed } from '@stplab/topology';
import { DisjointSets } from '../disjoint-sets.ts';

/** A forgotten link. Parts that lead out of the lab may meet there. */
export function unlinkedBridges({ bridges, externals, links }: Lab): string[] {
  const sets = new DisjointSets<string>();
  for (const { ends } of links) sets.join(ends[0].node, ends[1].node);
  for (const { name } of externals) sets.join(name, externals[0]?.name ?? name);
  const [first = '', ...others] = bridges.map(({ name }) => name);
  const apart = others.filter((name) => sets.find(name) !== sets.find(first));
  return apart.length > 0 ? [`the network is in parts: no links lead from ${first} to ${listed(apart, 'or', 6)}`] : [];
}
