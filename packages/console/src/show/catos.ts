import { type BridgeTimes, isClassic } from '@stplab/node/model';
import { idRange, type IdSet } from '@stplab/switch-config';
import { CATOS_PRIORITY_SCALE, RATE_PERIODS_PER_S } from '@stplab/switch-config/cisco';
import type { BridgeNode } from '@stplab/topology';
import { type BridgeId, bridgeIdMac, bridgeIdPriority, formatMac } from '@stplab/wire';
import type { BridgeSnapshot } from '../backend.ts';
import { enabledText, heading, row } from './layout.ts';
import { INCONSISTENCIES } from './port-table.ts';
import { portNumbers, rootPortLabel, type ShownTree, shownTrees, type TreePort, uplinkGroup } from './trees.ts';

const PORT_WIDTHS = [24, 4, 13, -9, -4, 8, 10];
const PORT_HEADING = heading(PORT_WIDTHS, 'Port', 'Vlan', 'Port-State', 'Cost', 'Prio', 'Portfast', 'Channel_id');

/** Formats `show spantree`. Without a list of VLANs, CatOS shows VLAN 1. */
export function showSpantree(snapshot: BridgeSnapshot, vlans: IdSet = idRange(1), activeOnly = false): string[] {
  const trees = shownTrees(snapshot, vlans);
  if (trees.length === 0) return ['Spanning tree disabled'];
  return trees.flatMap((tree, index) => {
    const ports = tree.ports.filter(({ role }) => !activeOnly || role !== 'disabled');
    const rows = ports.map((port) => portRow(tree, port));
    return [...(index > 0 ? [''] : []), ...treeLines(snapshot.bridge, tree), '', ...PORT_HEADING, ...rows];
  });
}

export function showSpantreePorts(snapshot: BridgeSnapshot, names: string[]): string[] {
  const numbers = portNumbers(snapshot, names);
  const rows = shownTrees(snapshot).flatMap((tree) =>
    tree.ports.filter(({ config }) => numbers.has(config.number)).map((port) => portRow(tree, port)),
  );
  return [...PORT_HEADING, ...rows];
}

function treeLines(bridge: BridgeNode, tree: ShownTree): string[] {
  const { status, priority, extension } = tree;
  const { protocol } = bridge.config;
  const field = (label: string, value: string | number): string => row([27], label, value);
  const parts = extension === 0 ? '' : `  (bridge priority: ${priority}, sys ID ext: ${extension})`;
  return [
    `${protocol === 'mstp' ? 'Instance' : 'VLAN'} ${tree.id}`,
    'Spanning tree enabled',
    field('Spanning tree type', isClassic(protocol) ? 'ieee' : protocol),
    '',
    field('Designated Root', dashedMac(status.rootId)),
    field('Designated Root Priority', bridgeIdPriority(status.rootId)),
    field('Designated Root Cost', status.rootPathCost),
    // On the root bridge, CatOS shows port 1/0, which is the supervisor module itself.
    field('Designated Root Port', rootPortLabel(bridge, tree) || '1/0'),
    `Root Max Age   ${timers(status.times)}`,
    '',
    field('Bridge ID MAC ADDR', dashedMac(status.bridgeId)),
    field('Bridge ID Priority', `${priority + extension}${parts}`),
    `Bridge Max Age ${timers(tree.configuredTimes)}`,
  ];
}

function dashedMac(id: BridgeId): string {
  return formatMac(bridgeIdMac(id)).replaceAll(':', '-');
}

function timers({ maxAgeS, helloS, forwardDelayS }: BridgeTimes): string {
  const [maxAge, hello, delay] = [maxAgeS, helloS, forwardDelayS].map((seconds) => String(seconds).padEnd(2));
  return `${maxAge} sec   Hello Time ${hello} sec   Forward Delay ${delay} sec`;
}

function portRow({ id }: ShownTree, port: TreePort): string {
  const { config, cost, portId } = port;
  const priority = Math.floor(((portId - config.number) >> 8) / CATOS_PRIORITY_SCALE);
  const channel = /^Po(\d+)$/.exec(config.label)?.[1] ?? 0;
  return row(
    PORT_WIDTHS,
    ` ${config.label}`,
    id,
    portState(port),
    cost,
    priority,
    enabledText(config.edge === true),
    channel,
  );
}

function portState({ role, state, blockedBy, config }: TreePort): string {
  const inconsistency = blockedBy && INCONSISTENCIES[blockedBy];
  if (inconsistency) return `${inconsistency.mark.toLowerCase()}-inconsis`;
  if (role === 'disabled') return config.shutdown || blockedBy ? 'disabled' : 'not-connected';
  return state === 'discarding' ? 'blocking' : state;
}

export function stationUpdateRate(framesPerS: number): string {
  return `Station update rate set to ${framesPerS / RATE_PERIODS_PER_S} packets/100ms.`;
}

export function showSpantreeUplinkFast(snapshot: BridgeSnapshot, vlans?: IdSet): string[] {
  const { uplinkFast } = snapshot.bridge.config;
  if (!uplinkFast) return ['uplinkfast disabled for bridge.'];
  return [
    stationUpdateRate(uplinkFast.framesPerS),
    'VLAN      port list',
    '-'.repeat(47),
    ...shownTrees(snapshot, vlans).map((tree) => row([10], tree.id, uplinkGroup(tree, ','))),
  ];
}
