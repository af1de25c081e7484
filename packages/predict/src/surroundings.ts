import { isClassic } from '@stplab/node/model';
import { cached, type Lab, type Link, linksOf, nodeOf, portOf, required } from '@stplab/topology';
import { DisjointSets } from './disjoint-sets.ts';
import type { Jack } from './model.ts';

/** All that a port is cabled to through hubs and bridges with no protocol, whatever the faults: what it may once have heard. */
export interface Surroundings {
  /** Not those of hosts. */
  links: Link[];
  /** The ports that run a protocol, the port itself included. */
  speakers: Set<string>;
  hasClassic: boolean;
  hasFilter: boolean;
}

const surroundingsByPort = cached((lab: Lab) => {
  const sets = new DisjointSets<Link>();
  for (const { name } of [
    ...lab.hubs,
    ...lab.bridges.filter(({ config }) => config.protocol === 'none' && config.bpdus === 'flood'),
  ]) {
    const [first, ...others] = linksOf(lab, name);
    for (const { link } of others) if (first) sets.join(first.link, link);
  }
  const around = cached<Link, Surroundings>(() => ({
    links: [],
    speakers: new Set(),
    hasClassic: false,
    hasFilter: false,
  }));
  const byPort = new Map<string, Surroundings>();
  for (const link of lab.links) {
    const surroundings = around(sets.find(link));
    if (link.ends.every(({ node }) => nodeOf(lab, node).kind !== 'host')) surroundings.links.push(link);
    for (const end of link.ends) {
      const node = nodeOf(lab, end.node);
      if (node.kind !== 'bridge') continue;
      byPort.set(`${end.node}:${end.port}`, surroundings);
      if (portOf(node, end.port).bpduFilter) surroundings.hasFilter = true;
      else if (node.config.protocol !== 'none') surroundings.speakers.add(`${end.node}:${end.port}`);
      surroundings.hasClassic ||= isClassic(node.config.protocol);
    }
  }
  return byPort;
});

export function surroundingsOf(lab: Lab, { bridge, port }: Pick<Jack, 'bridge' | 'port'>): Surroundings {
  return required(surroundingsByPort(lab).get(`${bridge.name}:${port.number}`), 'such port');
}
