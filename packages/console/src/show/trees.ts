import { longPortName, shortPortName } from '@stplab/bridge-keys';
import {
  type BridgeTimes,
  carriesVlan,
  isPerVlan,
  type PortConfig,
  type PortStatus,
  type TreeId,
  treeOfVlan,
  type TreeStatus,
} from '@stplab/node/model';
import { hasId, type IdSet, interfaceKey } from '@stplab/switch-config';
import { type BridgeNode, linksOf, portOf } from '@stplab/topology';
import { bridgeIdPriority } from '@stplab/wire';
import { type BridgeSnapshot, CommandError } from '../backend.ts';

export interface TreePort extends PortStatus {
  config: PortConfig;
}

/** A spanning tree as a switch lists it, either for a VLAN or for an MST instance. */
export interface ShownTree {
  /** The name that IOS shows, such as `VLAN0010` or `MST1`. */
  name: string;
  /** The number of the VLAN or of the instance. */
  id: number;
  status: TreeStatus;
  /** The bridge priority without the system id extension. */
  priority: number;
  /** The system id extension, which is added to the priority in the bridge id. */
  extension: number;
  /** This bridge's own timers. The timers in use come from the root, and are in `status`. */
  configuredTimes: BridgeTimes;
  /** The ports of the tree, including those that are down. */
  ports: TreePort[];
}

/**
 * Returns the trees to list. If `vlans` is given, only the trees of those VLANs are returned. Under stp and rstp, the
 * single tree is listed once for each VLAN.
 */
export function shownTrees({ bridge, status }: BridgeSnapshot, vlans?: IdSet): ShownTree[] {
  const { config } = bridge;
  const buildTree = (
    name: string,
    id: number,
    tree: TreeId | null,
    isMember: (port: PortConfig) => boolean,
  ): ShownTree[] => {
    const treeStatus = tree === null ? undefined : status.trees[tree];
    if (tree === null || !treeStatus) return [];
    const ports = config.ports.flatMap((port) => {
      const one = treeStatus.ports[port.number];
      return one && (isMember(port) || port.number === treeStatus.rootPort) ? { ...one, config: port } : [];
    });
    const configuredTimes = (isPerVlan(config.protocol) && config.vlans.find((vlan) => vlan.id === id)) || config;
    const priority = bridgeIdPriority(treeStatus.bridgeId) - tree;
    return [{ name, id, status: treeStatus, priority, extension: tree, configuredTimes, ports }];
  };

  const selectedVlans = config.vlans.map(({ id }) => id).filter((id) => vlans === undefined || hasId(vlans, id));
  if (config.protocol !== 'mstp') {
    return selectedVlans
      .flatMap((id) => buildTree(vlanName(id), id, treeOfVlan(config, id), (port) => carriesVlan(port, id)))
      .filter(({ ports }) => ports.length > 0);
  }
  const treesOfVlans = new Set(selectedVlans.map((id) => treeOfVlan(config, id)));
  return [{ id: 0, vlans: [] }, ...config.mst.instances]
    .filter(({ id }) => vlans === undefined || treesOfVlans.has(id))
    .flatMap(({ id, vlans: mappedVlans }) =>
      buildTree(`MST${id}`, id, id, (port) => id === 0 || mappedVlans.some((vlan) => carriesVlan(port, vlan))),
    );
}

function vlanName(id: number): string {
  return `VLAN${String(id).padStart(4, '0')}`;
}

/** Returns the ports that are up. IOS does not list the others. */
export function activePorts({ ports }: ShownTree): TreePort[] {
  return ports.filter(({ role }) => role !== 'disabled');
}

export function isRoot({ status }: ShownTree): boolean {
  return status.rootPort === null;
}

/** Lists the root port, followed by the ports that could take over from it. */
export function uplinkGroup(tree: ShownTree, separator: string): string {
  const withRole = (roleToFind: string): TreePort[] => tree.ports.filter(({ role }) => role === roleToFind);
  return [...withRole('root'), ...withRole('alternate')]
    .map(({ config, state }) => shortName(config.label) + (state === 'forwarding' ? '(fwd)' : ''))
    .join(separator);
}

/** Abbreviates a label in IOS's style. Any other label, such as `eth1`, is returned unchanged. */
export function shortName(label: string): string {
  return label.includes('/') ? shortPortName(label) : label;
}

export function longName(label: string): string {
  return label.includes('/') || /^Po\d+$/.test(label) ? longPortName(label) : label;
}

export function rootPortLabel(bridge: BridgeNode, { status }: ShownTree): string {
  return status.rootPort === null ? '' : portOf(bridge, status.rootPort).label;
}

/** Returns the numbers of the named ports. The name of a channel member gives the number of its channel. */
export function portNumbers({ conditions, bridge }: BridgeSnapshot, names: string[]): Set<number> {
  const keys = new Set(names.map(interfaceKey));
  const ends = linksOf(conditions.lab, bridge.name).map(({ link, side }) => link.ends[side]);
  const namedEnds = ends.filter(({ label, port }) =>
    [label, portOf(bridge, port).label].some((one) => keys.has(interfaceKey(one))),
  );
  if (namedEnds.length === 0) throw new CommandError('No such port has a link; see "show interfaces status"');
  return new Set(namedEnds.map(({ port }) => port));
}
