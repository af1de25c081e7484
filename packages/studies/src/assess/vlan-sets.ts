import { agentsOn, isClassic, isPerVlan, type PortConfig } from '@stplab/node';
import { DisjointSets } from '@stplab/predict';
import { append, type BridgeNode, type Lab, type Link, nodeOf, portOf } from '@stplab/topology';
import { alwaysForwards, hostPorts, vlansOfPort } from './host-ports.ts';

/** A set of VLANs whose trees must be simulated together. VLANs with identical trees are simulated only once. */
export interface VlanSet {
  /** The VLANs that are really simulated. */
  simulated: number[];
  /** For each VLAN of the set, the simulated VLAN that has an identical tree. */
  simulatedAs: Map<number, number>;
}

/**
 * Under PVST simulation, each VLAN's notification is answered by a BPDU until the transmit hold count is reached. So of
 * identical VLANs, this many more than the hold count are simulated.
 */
const EXTRA_VLANS_OVER_HOLD_COUNT = 1;

/** The bridge ports that share one cable, or one group of connected hubs. */
interface Segment {
  ports: PortConfig[];
  hasHub: boolean;
}

/** Splits a lab's VLANs into sets that cannot affect each other, and finds the VLANs whose trees are identical. */
export function vlanSets(lab: Lab): VlanSet[] {
  const segments = segmentsOf(lab);
  const perVlan = lab.bridges.filter(({ config }) => isPerVlan(config.protocol));
  const isSplittable =
    perVlan.length === lab.bridges.length &&
    segments.every(({ ports }) =>
      ports.every((port) => agentsOn(port).length === 0 && !port.trunk === !ports[0]?.trunk),
    );

  // Where the two ends of a link have different untagged VLANs, frames and BPDUs leak from one VLAN into the other.
  const joined = new DisjointSets<number>();
  const uniqueVlans = new Set<number>();
  const hasVlansWithoutStp = perVlan.some(({ config }) => config.vlans.some(({ stp }) => !stp));
  for (const { ports, hasHub } of segments) {
    const untagged = [...new Set(ports.map(({ untaggedVlan }) => untaggedVlan))];
    if (isSplittable && !hasVlansWithoutStp && !hasHub && untagged.length === 1) continue;
    for (const vlan of [1, ...untagged]) uniqueVlans.add(vlan);
    for (const vlan of hasVlansWithoutStp ? [1, ...untagged] : untagged) joined.join(untagged[0] ?? 1, vlan);
  }
  // VLAN 1's BPDUs have a different destination address, so a port channel may send them over a different member.
  if (lab.bridges.some(({ keys }) => Object.values(keys.ports ?? {}).some(({ channel }) => channel)))
    uniqueVlans.add(1);

  const classes = identicalVlanClasses(lab, uniqueVlans, !isSplittable);
  const hasPvstSimulation = perVlan.length > 0 && lab.bridges.some(({ config }) => config.protocol === 'mstp');
  const holdCount = lab.bridges.reduce((most, { config }) => Math.max(most, config.txHoldCount), 0);
  const maxSimulated = hasPvstSimulation ? holdCount + EXTRA_VLANS_OVER_HOLD_COUNT : 1;
  const sets = new Map<number, VlanSet>();
  for (const vlans of classes) {
    // Take the last VLANs, to avoid VLAN 1. It sends every BPDU twice, so it is the most costly to simulate.
    const simulated = vlans.slice(-maxSimulated);
    const [first = 1] = simulated;
    const key = isSplittable ? joined.find(first) : 0;
    const set = sets.get(key) ?? { simulated: [], simulatedAs: new Map() };
    sets.set(key, set);
    set.simulated = [...set.simulated, ...simulated].sort((one, other) => one - other);
    for (const vlan of vlans) set.simulatedAs.set(vlan, simulated.includes(vlan) ? vlan : first);
  }
  return [...sets.values()];
}

/** Returns the VLANs that a reduced lab must keep for `vlan` to behave as it does in the whole network. */
export function vlansNeededFor(lab: Lab, sets: readonly VlanSet[], vlan: number): number[] {
  const { simulated = [] } = sets.find(({ simulatedAs }) => simulatedAs.has(vlan)) ?? {};
  if (lab.bridges.some(({ config }) => isPerVlan(config.protocol)))
    return simulated.length > 1 ? [...simulated, vlan] : [vlan];
  return [vlan, ...segmentsOf(lab).flatMap(({ ports }) => ports.map(({ untaggedVlan }) => untaggedVlan))];
}

/** Returns the links that join bridges and hubs to each other. */
export function linksBetweenSwitches(lab: Lab): Link[] {
  return lab.links.filter(({ ends }) => ends.every(({ node }) => nodeOf(lab, node).kind !== 'host'));
}

function segmentsOf(lab: Lab): Segment[] {
  const sets = new DisjointSets<Link | string>();
  const links = linksBetweenSwitches(lab);
  for (const link of links) {
    for (const { node } of link.ends) if (nodeOf(lab, node).kind === 'hub') sets.join(node, link);
  }
  const segments = new Map<Link | string, Segment>();
  for (const link of links) {
    const segment = segments.get(sets.find(link)) ?? { ports: [], hasHub: false };
    segments.set(sets.find(link), segment);
    for (const end of link.ends) {
      const node = nodeOf(lab, end.node);
      if (node.kind === 'bridge') segment.ports.push(portOf(node, end.port));
      else segment.hasHub = true;
    }
  }
  return [...segments.values()];
}

/**
 * Groups the VLANs whose trees are identical. It starts with one class of all VLANs, and splits it by every setting
 * that can make two trees differ.
 */
function identicalVlanClasses(lab: Lab, uniqueVlans: Set<number>, splitsByEdgePorts: boolean): number[][] {
  const classOf = new Map<number, number>();
  for (const { config } of lab.bridges) for (const { id } of config.vlans) classOf.set(id, 0);
  let classCount = 1;
  const split = (vlans: Iterable<number>, traitOf: (vlan: number) => string | number = () => ''): void => {
    const renamed = new Map<string, number>();
    for (const vlan of vlans) {
      if (!classOf.has(vlan)) continue;
      const key = `${classOf.get(vlan)} ${traitOf(vlan)}`;
      if (!renamed.has(key)) renamed.set(key, classCount++);
      classOf.set(vlan, renamed.get(key) ?? 0);
    }
  };
  const listsSeen = new Set<string>();
  const splitOnce = (vlans: readonly number[]): void => {
    const key = vlans.join();
    if (!listsSeen.has(key)) split(vlans);
    listsSeen.add(key);
  };

  split(uniqueVlans, (vlan) => vlan);
  const hostsAt = new Map(
    hostPorts(lab).flatMap((hostPort) => (hostPort.hub ? [] : [[hostPort.port, hostPort] as const])),
  );
  for (const bridge of lab.bridges) {
    splitByBridge(bridge, split);
    const { protocol, ports } = bridge.config;
    const edgeVlans = new Set<number>();
    for (const port of ports) {
      const hostPort = hostsAt.get(port);
      if (hostPort && alwaysForwards(hostPort)) for (const vlan of vlansOfPort(port)) edgeVlans.add(vlan);
      else if (!hostPort || isPerVlan(protocol)) splitOnce(vlansOfPort(port));
      if (isPerVlan(protocol)) split(Object.keys(port.trees).map(Number), (vlan) => JSON.stringify(port.trees[vlan]));
    }
    if (splitsByEdgePorts && isPerVlan(protocol) && isClassic(protocol)) split(edgeVlans);
  }
  const classes = new Map<number, number[]>();
  for (const vlan of [...classOf.keys()].sort((one, other) => one - other)) append(classes, classOf.get(vlan), vlan);
  return [...classes.values()];
}

function splitByBridge(
  { config }: BridgeNode,
  split: (vlans: Iterable<number>, traitOf: (vlan: number) => string | number) => void,
): void {
  const instanceOf = new Map(config.mst.instances.flatMap(({ id, vlans }) => vlans.map((vlan) => [vlan, id])));
  const traits = new Map(
    config.vlans.map(({ id, stp, priority, helloS, maxAgeS, forwardDelayS }) => {
      if (isPerVlan(config.protocol)) return [id, `${stp} ${priority} ${helloS} ${maxAgeS} ${forwardDelayS}`];
      return [id, String(config.protocol === 'mstp' && instanceOf.get(id))];
    }),
  );
  split(traits.keys(), (vlan) => traits.get(vlan) ?? '');
}
