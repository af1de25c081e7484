import { channelLabel, defined, mergePortKeys, pathCost } from '@stplab/bridge-keys';
import {
  type AgentSettings,
  type BridgeConfig,
  configureAgents,
  isPerVlan,
  type PortConfig,
  type Protocol,
} from '@stplab/node/model';
import { portMac } from '../addresses.ts';
import type { BridgeKeys, PortKeys } from '../document.ts';
import type { LabNode } from '../lab.ts';
import { type Path, refuse } from '../lab-error.ts';
import { append, own } from '../lookup.ts';

const DEFAULT_PRIORITY = 128;
const UPLINKFAST_COST = 3000;

/** A cable in one of a bridge's jacks. */
export interface Cable {
  label: string;
  port: number;
  speedBitsPerS: number;
  faces: LabNode['kind'];
}

/** What a bridge's configuration depends on, beside its keys. */
export interface Setting {
  /** Its place among the lab's bridges. */
  index: number;
  cables: Cable[];
  labVlans: number[];
  /** Where its keys stand, for messages. */
  path: Path;
}

type Bridge = Pick<BridgeConfig, 'protocol' | 'costMethod' | 'uplinkFast'> & { keys: BridgeKeys; allVlans: number[] };

export function resolvePorts(bridge: Bridge, setting: Setting): PortConfig[] {
  const cablesByPort = new Map<number, Cable[]>();
  for (const cable of setting.cables) append(cablesByPort, cable.port, cable);
  return [...cablesByPort]
    .sort(([a], [b]) => a - b)
    .map(([number, cables]) => resolvePort(bridge, number, cables, setting));
}

/** A port channel has its members' keys, with its own over them. A member is shut down alone. */
function logicalPort(ports: BridgeKeys['ports'], cables: Cable[]): { label: string; keys: PortKeys } {
  const first = cables[0]?.label ?? '';
  const keys = own(ports, first) ?? {};
  if (keys.channel === undefined) return { label: first, keys };
  const label = channelLabel(keys.channel);
  const members = cables.map((cable) => defined({ ...own(ports, cable.label), shutdown: undefined }));
  return { label, keys: [...members, own(ports, label) ?? {}].reduce<PortKeys>(mergePortKeys, {}) };
}

function resolvePort(bridge: Bridge, number: number, cables: Cable[], setting: Setting): PortConfig {
  const { protocol } = bridge;
  const { label, keys } = logicalPort(bridge.keys.ports, cables);
  const faces = cables[0]?.faces;
  const speedBitsPerS = cables.reduce((sum, cable) => sum + cable.speedBitsPerS, 0);
  const cist = protocol === 'mstp' ? keys.instances?.[0] : undefined;
  const bySpeed = pathCost(speedBitsPerS, bridge.costMethod) + (bridge.uplinkFast ? UPLINKFAST_COST : 0);
  const base = { cost: keys.cost ?? bySpeed, priority: keys.priority ?? DEFAULT_PRIORITY };
  const cost = cist?.cost ?? base.cost;
  const priority = cist?.priority ?? base.priority;
  const path = [...setting.path, 'ports', label];
  checkPriority(base.priority, protocol, number, [...path, 'priority']);

  const trees: PortConfig['trees'] = {};
  const section = isPerVlan(protocol) ? 'vlans' : protocol === 'mstp' ? 'instances' : undefined;
  const ids = [
    ...Object.keys((section && keys[section]) ?? {}),
    ...Object.keys((cist && bridge.keys.mst?.instances) ?? {}),
  ];
  for (const id of ids) {
    const inTree = { ...base, ...(section && keys[section]?.[id]) };
    checkPriority(inTree.priority, protocol, number, [...path, section ?? '', id, 'priority']);
    if (inTree.cost !== cost || inTree.priority !== priority) trees[Number(id)] = inTree;
  }

  const trunk = keys.trunk === true ? bridge.allVlans : keys.trunk || null;
  const { edge, pointToPoint, ...guards } = edgeAndGuards(bridge.keys, keys, faces);
  return {
    number,
    label,
    mac: portMac(setting.index, number),
    cost,
    priority,
    edge,
    pointToPoint,
    shutdown: keys.shutdown ?? false,
    ...guards,
    untaggedVlan: (trunk ? keys['native-vlan'] : keys.vlan) ?? 1,
    trunk,
    trees,
  };
}

/** What a port's keys amount to once its bridge's defaults, and the kind of node that it faces, are taken in. */
export function edgeAndGuards(
  bridge: BridgeKeys,
  keys: PortKeys,
  faces: LabNode['kind'] | undefined,
): AgentSettings & Pick<PortConfig, 'edge' | 'pointToPoint' | 'bpduFilter' | 'rootGuard' | 'loopGuard'> {
  const { protocol = 'rstp' } = bridge;
  const autoEdge = protocol === 'rstp' || protocol === 'mstp';
  const edge = keys.edge ?? (bridge.portfast && faces === 'host' ? true : autoEdge && 'auto');
  const pointToPoint = keys['link-type'] ? keys['link-type'] === 'point-to-point' : faces !== 'hub';
  const rootGuard = keys['root-guard'] ?? false;
  const guard = (key: 'bpdu-filter' | 'loop-guard', covered: boolean): boolean =>
    keys[key] ?? (covered && bridge[key] === true);
  return {
    edge,
    pointToPoint,
    ...configureAgents({ port: keys, bridge }, { edge, pointToPoint, facesHost: faces === 'host' }),
    // Cisco's default filter gives way at the first BPDU, so it lasts only where none can come.
    bpduFilter: guard('bpdu-filter', edge === true && faces === 'host'),
    rootGuard,
    loopGuard: guard('loop-guard', edge !== true && pointToPoint && !rootGuard),
  };
}

/** The low four bits belong to the port number, but for 802.1D-1998's one-byte numbers. */
function checkPriority(priority: number, protocol: Protocol, number: number, path: Path): void {
  if (priority % 16 === 0 || ((protocol === 'stp' || protocol === 'none') && number < 256)) return;
  const nearest = Math.min(240, Math.round(priority / 16) * 16);
  refuse(path, `must be a multiple of 16 on this port under ${protocol}, not ${priority}; did you mean ${nearest}?`);
}
