// Works out from the cabling alone who a fault cuts off. `Conditions` are a lab's current configuration and the faults
// that are in force.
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
  const cutOffBridges = nodesCutOff(conditions, null, (islands) => {
    const islandsWithGateway = islands.filter((island) => gateways.some((gateway) => island.has(gateway)));
    return largestOf(islandsWithGateway.length > 0 ? islandsWithGateway : islands);
  });
  const cutOffHosts = new Set<LabNode>();
  for (const vlan of new Set(lab.hosts.flatMap((host) => vlansOfHost(lab, host)))) {
    const hosts = lab.hosts.filter((host) => vlansOfHost(lab, host).includes(vlan));
    const hasGateway = (island: Island): boolean => hosts.some((host) => host.gateway && island.has(host));
    const cutOffNodes = nodesCutOff(conditions, vlan, (islands, healthyIsland) =>
      hasGateway(healthyIsland) ? islands.filter(hasGateway) : largestOf(islands),
    );
    // The loss of a gateway matters only through the hosts that are left without one.
    for (const host of hosts) if (!host.gateway && cutOffNodes.has(host)) cutOffHosts.add(host);
  }
  return {
    hosts: lab.hosts.filter((host) => cutOffHosts.has(host)).map(({ name }) => name),
    bridges: lab.bridges
      .filter((bridge) => cutOffBridges.has(bridge) && !conditions.nodes.has(bridge.name))
      .map(({ name }) => name),
  };
}

/**
 * Returns the nodes that the faults cut off. The faults may split each island of the healthy lab into pieces.
 * `pickMainIslands` picks the main pieces, and every node outside them is cut off.
 */
function nodesCutOff(
  conditions: Conditions,
  vlan: number | null,
  pickMainIslands: (islands: Island[], healthyIsland: Island) => Island[],
): Set<LabNode> {
  const cutOffNodes = new Set<LabNode>();
  for (const healthyIsland of islandsOf(healthy(conditions.lab), vlan, conditions.lab.bridges)) {
    const runningBridges = [...healthyIsland].filter(
      ({ kind, name }) => kind === 'bridge' && !conditions.nodes.has(name),
    );
    const mainIslands = pickMainIslands(islandsOf(conditions, vlan, runningBridges), healthyIsland);
    for (const node of healthyIsland) if (!mainIslands.some((island) => island.has(node))) cutOffNodes.add(node);
  }
  return cutOffNodes;
}

/**
 * Returns the island with the most bridges, with ties going to the best bridge priority. The result is a list of one
 * island, or an empty list.
 */
function largestOf(islands: readonly Island[]): Island[] {
  const largestFirst = islands.map((island) => {
    const priorities = [...island].flatMap((node) => (node.kind === 'bridge' ? node.config.priority : []));
    return { island, size: priorities.length, priority: Math.min(...priorities) };
  });
  largestFirst.sort((one, other) => other.size - one.size || one.priority - other.priority);
  return largestFirst.slice(0, 1).map(({ island }) => island);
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
      // An external is a cable to real equipment, and that equipment may connect the externals to each other.
      if (kind === 'external') for (const external of lab.externals) island.add(external);
    }
    islands.push(island);
  }
  return islands;
}
