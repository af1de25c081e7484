import { isClassic, isPerVlan, type PortConfig } from '@stplab/node';
import { append, type BridgeNode, hasCarrier, healthy, type Lab, type Link, nodeOf, portOf } from '@stplab/topology';
import { alwaysForwards, type HostPort, vlansOfPort } from './host-ports.ts';
import { linksBetweenSwitches, type VlanSet } from './vlan-sets.ts';

/** Above every real port's number. */
export const FIRST_SPARE_PORT = 4096;

/**
 * One port that stands for all the PortFast ports of a classic bridge in one tree. They matter to the tree in just two
 * ways: a bridge with no designated port signals no topology change, and one with no port up sends no hellos.
 */
export interface SparePort {
  bridge: string;
  number: number;
  /** The VLANs in which the bridge really has such a port. */
  vlans: Set<number>;
}

/** The part of a lab that one set of VLANs needs. */
export interface Slice extends VlanSet {
  /** Its bridges have only the played VLANs, and its links are numbered afresh. */
  lab: Lab;
  /** The slice's links that have carrier, by their index in the whole lab. */
  links: Map<number, Link>;
  hosts: HostPort[];
  sparePorts: SparePort[];
}

export function sliceOf(whole: Lab, allHosts: readonly HostPort[], set: VlanSet, isOnlySet: boolean): Slice {
  const played = new Set(set.played);
  const narrowed = new Map<number[] | null, number[] | null>([[null, null]]);
  const narrow = (port: PortConfig): PortConfig => {
    if (!narrowed.has(port.trunk)) narrowed.set(port.trunk, port.trunk?.filter((vlan) => played.has(vlan)) ?? null);
    return { ...port, trunk: narrowed.get(port.trunk) ?? null };
  };
  const takesPart = ({ config }: BridgeNode, port: PortConfig): boolean =>
    !isPerVlan(config.protocol) || vlansOfPort(narrow(port)).some((vlan) => played.has(vlan));
  const isNeeded = ({ ends }: Link): boolean => {
    const bridgeEnds = ends.flatMap(({ node, port }) => {
      const bridge = nodeOf(whole, node);
      return bridge.kind === 'bridge' ? takesPart(bridge, portOf(bridge, port)) : [];
    });
    return isOnlySet || bridgeEnds.length === 0 || bridgeEnds.includes(true);
  };

  const hosts = allHosts.filter(({ port }) => vlansOfPort(port).some((vlan) => set.playedAs.has(vlan)));
  const playedHosts = hosts.filter(
    (place) => !alwaysForwards(place) && (place.hub !== null || takesPart(place.bridge, place.port)),
  );
  const kept = [...linksBetweenSwitches(whole).filter(isNeeded), ...playedHosts.map(({ link }) => link)]
    .filter((link) => hasCarrier(healthy(whole), link))
    .sort((one, other) => one.index - other.index);
  const links = new Map(kept.map((link, index) => [link.index, { ...link, index }]));
  const portsUsed = new Map<string, number[]>();
  for (const { ends } of kept) for (const { node, port } of ends) append(portsUsed, node, port);

  const edgePorts = new Map<BridgeNode, PortConfig[]>();
  for (const place of hosts) if (alwaysForwards(place)) append(edgePorts, place.bridge, place.port);
  const sparePorts: SparePort[] = [];
  const bridges = whole.bridges.flatMap((bridge): BridgeNode[] => {
    const { name, config } = bridge;
    const vlans = config.vlans.filter(({ id }) => played.has(id));
    const numbers = [...new Set(portsUsed.get(name))].sort((one, other) => one - other);
    if (vlans.length === 0 && numbers.length === 0) return [];
    const ports = numbers.map((number) => narrow(portOf(bridge, number)));
    for (const [index, spare] of sparesOf(bridge, edgePorts.get(bridge) ?? [], set).entries()) {
      const number = FIRST_SPARE_PORT + index;
      sparePorts.push({ bridge: name, number, vlans: spare.vlans });
      ports.push({ ...spare.port, number, bpduFilter: true, trees: {} });
    }
    return [{ ...bridge, keys: {}, config: { ...config, vlans, ports } }];
  });
  const lab = { ...whole, bridges, hosts: playedHosts.map(({ host }) => host), links: [...links.values()], probes: [] };
  return { ...set, lab, links, hosts, sparePorts };
}

function sparesOf(
  { config }: BridgeNode,
  edgePorts: PortConfig[],
  { played, playedAs }: VlanSet,
): { port: PortConfig; vlans: Set<number> }[] {
  const [port] = edgePorts;
  if (!port || !isClassic(config.protocol)) return [];
  if (!isPerVlan(config.protocol)) return [{ port: { ...port, trunk: [] }, vlans: new Set(playedAs.keys()) }];
  const vlans = edgePorts.flatMap(vlansOfPort);
  return played
    .map((id) => ({
      port: { ...port, trunk: [id] },
      vlans: new Set(vlans.filter((vlan) => playedAs.get(vlan) === id)),
    }))
    .filter((spare) => spare.vlans.size > 0);
}
