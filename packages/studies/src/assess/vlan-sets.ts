import { agentsOn, isClassic, isPerVlan, type PortConfig } from '@stplab/node';
import { DisjointSets } from '@stplab/predict';
import { append, type BridgeNode, type Lab, type Link, nodeOf, portOf } from '@stplab/topology';
import { alwaysForwards, hostPorts, vlansOfPort } from './host-ports.ts';

/** VLANs whose trees must run together, and which of them are played. */
export interface VlanSet {
  played: number[];
  /** For every VLAN of the set, the played VLAN whose tree is just like its own. */
  playedAs: Map<number, number>;
}

/** Under PVST simulation each VLAN's notification gets a BPDU in answer, until the transmit hold count is reached. */
const SPARE_BEYOND_HOLD_COUNT = 1;

/** The bridge ports that share a cable or some hubs. */
interface Segment {
  ports: PortConfig[];
  hasHub: boolean;
}

/** Splits a lab's VLANs into sets that cannot affect each other, and finds the VLANs whose trees are alike. */
export function vlanSets(lab: Lab): VlanSet[] {
  const segments = segmentsOf(lab);
  const perVlan = lab.bridges.filter(({ config }) => isPerVlan(config.protocol));
  const isSplittable =
    perVlan.length === lab.bridges.length &&
    segments.every(({ ports }) =>
      ports.every((port) => agentsOn(port).length === 0 && !port.trunk === !ports[0]?.trunk),
    );

  // Untagged frames pass from one VLAN to another where the ends of a link disagree, and carry their BPDUs along.
  const joined = new DisjointSets<number>();
  const special = new Set<number>();
  const hasIdleVlans = perVlan.some(({ config }) => config.vlans.some(({ stp }) => !stp));
  for (const { ports, hasHub } of segments) {
    const untagged = [...new Set(ports.map(({ untaggedVlan }) => untaggedVlan))];
    if (isSplittable && !hasIdleVlans && !hasHub && untagged.length === 1) continue;
    for (const vlan of [1, ...untagged]) special.add(vlan);
    for (const vlan of hasIdleVlans ? [1, ...untagged] : untagged) joined.join(untagged[0] ?? 1, vlan);
  }
  // VLAN 1's BPDUs go to another address, so a channel may put them on another member.
  if (lab.bridges.some(({ keys }) => Object.values(keys.ports ?? {}).some(({ channel }) => channel))) special.add(1);

  const classes = alikeVlans(lab, special, !isSplittable);
  const simulates = perVlan.length > 0 && lab.bridges.some(({ config }) => config.protocol === 'mstp');
  const holdCount = lab.bridges.reduce((most, { config }) => Math.max(most, config.txHoldCount), 0);
  const mostPlayed = simulates ? holdCount + SPARE_BEYOND_HOLD_COUNT : 1;
  const sets = new Map<number, VlanSet>();
  for (const vlans of classes) {
    // VLAN 1 sends two BPDUs for one, so any other is cheaper to play.
    const played = vlans.slice(-mostPlayed);
    const [first = 1] = played;
    const key = isSplittable ? joined.find(first) : 0;
    const set = sets.get(key) ?? { played: [], playedAs: new Map() };
    sets.set(key, set);
    set.played = [...set.played, ...played].sort((one, other) => one - other);
    for (const vlan of vlans) set.playedAs.set(vlan, played.includes(vlan) ? vlan : first);
  }
  return [...sets.values()];
}

/** The VLANs that a lab must keep for the trees of this one to behave as they do in the whole network. */
export function vlansNeededFor(lab: Lab, sets: readonly VlanSet[], vlan: number): number[] {
  const { played = [] } = sets.find(({ playedAs }) => playedAs.has(vlan)) ?? {};
  if (lab.bridges.some(({ config }) => isPerVlan(config.protocol)))
    return played.length > 1 ? [...played, vlan] : [vlan];
  return [vlan, ...segmentsOf(lab).flatMap(({ ports }) => ports.map(({ untaggedVlan }) => untaggedVlan))];
}

/** The links that join bridges and hubs to each other. */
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

/** Starts from one class of all VLANs, and splits it by everything in which their trees can differ. */
function alikeVlans(lab: Lab, special: Set<number>, splitsByEdgePorts: boolean): number[][] {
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

  split(special, (vlan) => vlan);
  const hostsAt = new Map(hostPorts(lab).flatMap((place) => (place.hub ? [] : [[place.port, place] as const])));
  for (const bridge of lab.bridges) {
    splitByBridge(bridge, split);
    const { protocol, ports } = bridge.config;
    const edgeVlans = new Set<number>();
    for (const port of ports) {
      const place = hostsAt.get(port);
      if (place && alwaysForwards(place)) for (const vlan of vlansOfPort(port)) edgeVlans.add(vlan);
      else if (!place || isPerVlan(protocol)) splitOnce(vlansOfPort(port));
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
