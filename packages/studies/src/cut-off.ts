import type { CutOff } from '@stplab/measure';
import { carriesVlan } from '@stplab/node/model';
import {
  type Conditions,
  delivers,
  farEnd,
  healthy,
  type LabNode,
  type Link,
  linksOf,
  nodeOf,
  portOf,
  vlansOfHost,
} from '@stplab/topology';

/** A set of nodes that are joined by working links, whether or not the spanning tree blocks those links. */
type Island = Set<LabNode>;

/**
 * Returns the hosts and bridges that the faults leave without a path, whether or not a probe tests it. A host is cut
 * off if it has lost every gateway of its VLAN or, if the VLAN has none, the largest part of the VLAN. A running bridge
 * is cut off if it has lost the main part of the network.
 */
export function cutOffUnder(conditions: Conditions): CutOff {
  const { lab } = conditions;
  const gateways = lab.hosts.filter(({ gateway }) => gateway);
  const lostBridges = lostNodes(conditions, null, (islands) => {
    const served = islands.filter((island) => gateways.some((gateway) => island.has(gateway)));
    return largestOf(served.length > 0 ? served : islands);
  });
  const lostHosts = new Set<LabNode>();
  for (const vlan of new Set(lab.hosts.flatMap((host) => vlansOfHost(lab, host)))) {
    const hosts = lab.hosts.filter((host) => vlansOfHost(lab, host).includes(vlan));
    const hasGateway = (island: Island): boolean => hosts.some((host) => host.gateway && island.has(host));
    const lost = lostNodes(conditions, vlan, (islands, whole) =>
      hasGateway(whole) ? islands.filter(hasGateway) : largestOf(islands),
    );
    // The loss of a gateway matters only through the hosts that are left without one.
    for (const host of hosts) if (!host.gateway && lost.has(host)) lostHosts.add(host);
  }
  return {
    hosts: lab.hosts.filter((host) => lostHosts.has(host)).map(({ name }) => name),
    bridges: lab.bridges
      .filter((bridge) => lostBridges.has(bridge) && !conditions.nodes.has(bridge.name))
      .map(({ name }) => name),
  };
}

/**
 * Returns the nodes that the faults cut off. The faults may split each island of the healthy lab into pieces. `mainOf`
 * picks the main pieces, and every node outside them is cut off.
 */
function lostNodes(
  conditions: Conditions,
  vlan: number | null,
  mainOf: (islands: Island[], whole: Island) => Island[],
): Set<LabNode> {
  const lost = new Set<LabNode>();
  for (const whole of islandsOf(healthy(conditions.lab), vlan, conditions.lab.bridges)) {
    const running = [...whole].filter(({ kind, name }) => kind === 'bridge' && !conditions.nodes.has(name));
    const main = mainOf(islandsOf(conditions, vlan, running), whole);
    for (const node of whole) if (!main.some((island) => island.has(node))) lost.add(node);
  }
  return lost;
}

/**
 * Returns the island with the most bridges, with ties going to the best bridge priority. The result is a list of one
 * island, or an empty list.
 */
function largestOf(islands: readonly Island[]): Island[] {
  const ranked = islands.map((island) => {
    const priorities = [...island].flatMap((node) => (node.kind === 'bridge' ? node.config.priority : []));
    return { island, size: priorities.length, priority: Math.min(...priorities) };
  });
  ranked.sort((one, other) => other.size - one.size || one.priority - other.priority);
  return ranked.slice(0, 1).map(({ island }) => island);
}

/**
 * Returns the islands that contain these bridges. It uses only the links that carry `vlan`, or all links if that is
 * null.
 */
function islandsOf(conditions: Conditions, vlan: number | null, bridges: readonly LabNode[]): Island[] {
  const { lab } = conditions;
  const carries = ({ ends }: Link): boolean =>
    ends.every((end) => {
      const node = nodeOf(lab, end.node);
      return vlan === null || node.kind !== 'bridge' || carriesVlan(portOf(node, end.port), vlan);
    });
  const islands: Island[] = [];
  for (const bridge of bridges) {
    if (islands.some((island) => island.has(bridge))) continue;
    const island: Island = new Set([bridge]);
    // A Set's iterator also visits the nodes that are added during the loop.
    for (const { kind, name } of island) {
      for (const exit of linksOf(lab, name)) {
        if (delivers(conditions, exit.link, exit.side) && carries(exit.link))
          island.add(nodeOf(lab, farEnd(exit).node));
      }
      // The network outside the lab may connect the externals to each other.
      if (kind === 'external') for (const external of lab.externals) island.add(external);
    }
    islands.push(island);
  }
  return islands;
}
