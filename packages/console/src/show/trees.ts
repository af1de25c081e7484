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
import { Refusal, type Snapshot } from '../bridge-access.ts';

export interface TreePort extends PortStatus {
  config: PortConfig;
}

/** A tree as a switch lists it: for a VLAN, or for an MST instance. */
export interface ShownTree {
  /** `VLAN0010` or `MST1`. */
  name: string;
  /** The VLAN or the instance. */
  id: number;
  status: TreeStatus;
  /** Without the system id extension. */
  priority: number;
  extension: number;
  configured: BridgeTimes;
  /** Those that are down too. */
  ports: TreePort[];
}

/** Under stp and rstp every VLAN is listed, each with the one tree. `vlans` picks the trees that govern those. */
export function shownTrees({ bridge, status }: Snapshot, vlans?: IdSet): ShownTree[] {
  const { config } = bridge;
  const shown = (name: string, id: number, tree: TreeId | null, has: (port: PortConfig) => boolean): ShownTree[] => {
    const standing = tree === null ? undefined : status.trees[tree];
    if (tree === null || !standing) return [];
    const ports = config.ports.flatMap((port) => {
      const one = standing.ports[port.number];
      return one && (has(port) || port.number === standing.rootPort) ? { ...one, config: port } : [];
    });
    const configured = (isPerVlan(config.protocol) && config.vlans.find((vlan) => vlan.id === id)) || config;
    const priority = bridgeIdPriority(standing.bridgeId) - tree;
    return [{ name, id, status: standing, priority, extension: tree, configured, ports }];
  };

  const wanted = config.vlans.map(({ id }) => id).filter((id) => vlans === undefined || hasId(vlans, id));
  if (config.protocol !== 'mstp') {
    return wanted
      .flatMap((id) => shown(vlanName(id), id, treeOfVlan(config, id), (port) => carriesVlan(port, id)))
      .filter(({ ports }) => ports.length > 0);
  }
  const governing = new Set(wanted.map((id) => treeOfVlan(config, id)));
  return [{ id: 0, vlans: [] }, ...config.mst.instances]
    .filter(({ id }) => vlans === undefined || governing.has(id))
    .flatMap(({ id, vlans: mapped }) =>
      shown(`MST${id}`, id, id, (port) => id === 0 || mapped.some((vlan) => carriesVlan(port, vlan))),
    );
}

function vlanName(id: number): string {
  return `VLAN${String(id).padStart(4, '0')}`;
}

/** IOS lists no port that is down. */
export function livePorts({ ports }: ShownTree): TreePort[] {
  return ports.filter(({ role }) => role !== 'disabled');
}

export function isRoot({ status }: ShownTree): boolean {
  return status.rootPort === null;
}

/** The root port, and then the ports that could take over from it. */
export function uplinkGroup(tree: ShownTree, separator: string): string {
  const withRole = (wanted: string): TreePort[] => tree.ports.filter(({ role }) => role === wanted);
  return [...withRole('root'), ...withRole('alternate')]
    .map(({ config, state }) => shortName(config.label) + (state === 'forwarding' ? '(fwd)' : ''))
    .join(separator);
}

/** Only names in IOS's style are respelled: `eth1` stays as the lab has it. */
export function shortName(label: string): string {
  return label.includes('/') ? shortPortName(label) : label;
}

export function longName(label: string): string {
  return label.includes('/') || /^Po\d+$/.test(label) ? longPortName(label) : label;
}

export function rootPortLabel(bridge: BridgeNode, { status }: ShownTree): string {
  return status.rootPort === null ? '' : portOf(bridge, status.rootPort).label;
}

/** The numbers of the ports that some names mean. A member stands for its channel. */
export function portNumbers({ conditions, bridge }: Snapshot, names: string[]): Set<number> {
  const keys = new Set(names.map(interfaceKey));
  const ends = linksOf(conditions.lab, bridge.name).map(({ link, side }) => link.ends[side]);
  const named = ends.filter(({ label, port }) =>
    [label, portOf(bridge, port).label].some((one) => keys.has(interfaceKey(one))),
  );
  if (named.length === 0) throw new Refusal('No such port has a link; see "show interfaces status"');
  return new Set(named.map(({ port }) => port));
}
