import { isClassic, isPerVlan, type PortConfig } from '@stplab/node';
import { append, type BridgeNode, hasCarrier, healthy, type Lab, type Link, nodeOf, portOf } from '@stplab/topology';
import { alwaysForwards, type HostPort, vlansOfPort } from './host-ports.ts';
import { linksBetweenSwitches, type VlanSet } from './vlan-sets.ts';

/** The number of a bridge's first proxy edge port. It is higher than the number of any real port. */
export const FIRST_PROXY_PORT = 4096;

/**
 * A single port that represents all the PortFast ports of a classic STP bridge in one tree. Those ports affect the tree
 * in only two ways: a bridge with no designated port signals no topology change, and a bridge with no port up sends no
 * hellos.
 */
export interface ProxyEdgePort {
  bridge: string;
  number: number;
  /** The VLANs in which the bridge really has a PortFast port. */
  vlans: Set<number>;
}

/** A slice is the part of a lab that one set of VLANs needs. It can be simulated without the rest of the lab. */
export interface Slice extends VlanSet {
  /** The reduced lab. Its bridges have only the simulated VLANs, and its links are renumbered. */
  lab: Lab;
  /** The slice's links that have carrier, by their index in the whole lab. */
  links: Map<number, Link>;
  hosts: HostPort[];
  proxyPorts: ProxyEdgePort[];
}

/** Builds the slice for one set of VLANs. If it is the only set, the slice keeps every link between switches. */
export function sliceOf(whole: Lab, allHosts: readonly HostPort[], set: VlanSet, isOnlySet: boolean): Slice {
  const simulated = new Set(set.simulated);
  const narrowed = new Map<number[] | null, number[] | null>([[null, null]]);
  const narrow = (port: PortConfig): PortConfig => {
    if (!narrowed.has(port.trunk)) narrowed.set(port.trunk, port.trunk?.filter((vlan) => simulated.has(vlan)) ?? null);
    return { ...port, trunk: narrowed.get(port.trunk) ?? null };
  };
  const takesPart = ({ config }: BridgeNode, port: PortConfig): boolean =>
    !isPerVlan(config.protocol) || vlansOfPort(narrow(port)).some((vlan) => simulated.has(vlan));
  const isNeeded = ({ ends }: Link): boolean => {
    const bridgeEnds = ends.flatMap(({ node, port }) => {
      const bridge = nodeOf(whole, node);
      return bridge.kind === 'bridge' ? takesPart(bridge, portOf(bridge, port)) : [];
    });
    return isOnlySet || bridgeEnds.length === 0 || bridgeEnds.includes(true);
  };

  const hosts = allHosts.filter(({ port }) => vlansOfPort(port).some((vlan) => set.simulatedAs.has(vlan)));
  const simulatedHosts = hosts.filter(
    (hostPort) => !alwaysForwards(hostPort) && (hostPort.hub !== null || takesPart(hostPort.bridge, hostPort.port)),
  );
  const kept = [...linksBetweenSwitches(whole).filter(isNeeded), ...simulatedHosts.map(({ link }) => link)]
    .filter((link) => hasCarrier(healthy(whole), link))
    .sort((one, other) => one.index - other.index);
  const links = new Map(kept.map((link, index) => [link.index, { ...link, index }]));
  const portsUsed = new Map<string, number[]>();
  for (const { ends } of kept) for (const { node, port } of ends) append(portsUsed, node, port);

  const edgePorts = new Map<BridgeNode, PortConfig[]>();
  for (const hostPort of hosts) if (alwaysForwards(hostPort)) append(edgePorts, hostPort.bridge, hostPort.port);
  const proxyPorts: ProxyEdgePort[] = [];
  const bridges = whole.bridges.flatMap((bridge): BridgeNode[] => {
    const { name, config } = bridge;
    const vlans = config.vlans.filter(({ id }) => simulated.has(id));
    const numbers = [...new Set(portsUsed.get(name))].sort((one, other) => one - other);
    if (vlans.length === 0 && numbers.length === 0) return [];
    const ports = numbers.map((number) => narrow(portOf(bridge, number)));
    for (const [index, proxy] of proxyPortsOf(bridge, edgePorts.get(bridge) ?? [], set).entries()) {
      const number = FIRST_PROXY_PORT + index;
      proxyPorts.push({ bridge: name, number, vlans: proxy.vlans });
      ports.push({ ...proxy.port, number, bpduFilter: true, trees: {} });
    }
    return [{ ...bridge, keys: {}, config: { ...config, vlans, ports } }];
  });
  const lab = {
    ...whole,
    bridges,
    hosts: simulatedHosts.map(({ host }) => host),
    links: [...links.values()],
    probes: [],
  };
  return { ...set, lab, links, hosts, proxyPorts };
}

function proxyPortsOf(
  { config }: BridgeNode,
  edgePorts: PortConfig[],
  { simulated, simulatedAs }: VlanSet,
): { port: PortConfig; vlans: Set<number> }[] {
  const [port] = edgePorts;
  if (!port || !isClassic(config.protocol)) return [];
  if (!isPerVlan(config.protocol)) return [{ port: { ...port, trunk: [] }, vlans: new Set(simulatedAs.keys()) }];
  const vlans = edgePorts.flatMap(vlansOfPort);
  return simulated
    .map((id) => ({
      port: { ...port, trunk: [id] },
      vlans: new Set(vlans.filter((vlan) => simulatedAs.get(vlan) === id)),
    }))
    .filter((proxy) => proxy.vlans.size > 0);
}
