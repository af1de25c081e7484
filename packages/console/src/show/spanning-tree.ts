import { type BridgeTimes, isClassic } from '@stplab/node/model';
import { formatIds, type IdSet } from '@stplab/switch-config';
import type { BridgeNode } from '@stplab/topology';
import { bridgeIdPriority } from '@stplab/wire';
import type { BridgeSnapshot } from '../backend.ts';
import { addressOf, heading, row, wrapList } from './layout.ts';
import { INCONSISTENCIES, portTable } from './port-table.ts';
import {
  activePorts,
  isRoot,
  longName,
  portNumbers,
  rootPortLabel,
  shortName,
  type ShownTree,
  shownTrees,
} from './trees.ts';

const INDENT = ' '.repeat(13);

export function showSpanningTree(snapshot: BridgeSnapshot, vlans?: IdSet): string[] {
  const trees = shownTrees(snapshot, vlans).filter((tree) => activePorts(tree).length > 0);
  if (trees.length > 0) return trees.flatMap((tree) => treeLines(snapshot.bridge, tree));
  if (vlans === undefined) return ['No spanning tree instance exists.'];
  return [`Spanning tree instance(s) for vlan ${formatIds(vlans)} does not exist.`];
}

function treeLines(bridge: BridgeNode, tree: ShownTree): string[] {
  const { protocol, ageingS, uplinkFast } = bridge.config;
  const { status, priority, extension } = tree;
  const rootPort = `${status.rootPort} (${longName(rootPortLabel(bridge, tree))})`;
  return [
    '',
    tree.name,
    `  Spanning tree enabled protocol ${isClassic(protocol) ? 'ieee' : protocol === 'mstp' ? 'mstp' : 'rstp'}`,
    `  Root ID    Priority    ${bridgeIdPriority(status.rootId)}`,
    `${INDENT}Address     ${addressOf(status.rootId)}`,
    ...(isRoot(tree)
      ? [`${INDENT}This bridge is the root`]
      : [`${INDENT}Cost        ${status.rootPathCost}`, `${INDENT}Port        ${rootPort}`]),
    timerLine(status.times),
    '',
    `  Bridge ID  Priority    ${String(priority + extension).padEnd(6)} (priority ${priority} sys-id-ext ${extension})`,
    `${INDENT}Address     ${addressOf(status.bridgeId)}`,
    timerLine(tree.configuredTimes),
    ...(protocol === 'mstp' ? [] : [`${INDENT}Aging Time  ${ageingS} sec`]),
    ...(uplinkFast ? ['  Uplinkfast enabled'] : []),
    '',
    ...portTable(activePorts(tree), { title: 'Interface', width: 19, protocol }),
    '',
  ];
}

function timerLine({ helloS, maxAgeS, forwardDelayS }: BridgeTimes): string {
  const [hello, maxAge, delay] = [helloS, maxAgeS, forwardDelayS].map((seconds) => String(seconds).padStart(2));
  return `${INDENT}Hello Time  ${hello} sec  Max Age ${maxAge} sec  Forward Delay ${delay} sec`;
}

export function showInterface(snapshot: BridgeSnapshot, names: string[], vlans?: IdSet): string[] {
  const { protocol } = snapshot.bridge.config;
  const trees = shownTrees(snapshot, vlans);
  return [...portNumbers(snapshot, names)].flatMap((number) => {
    const rows = trees.flatMap((tree) =>
      activePorts(tree).flatMap((port) => (port.config.number === number ? { ...port, name: tree.name } : [])),
    );
    if (rows.length === 0) return ['no spanning tree info available for this interface'];
    return ['', ...portTable(rows, { title: protocol === 'mstp' ? 'Mst Instance' : 'Vlan', width: 19, protocol })];
  });
}

export function showRoots(snapshot: BridgeSnapshot): string[] {
  const widths = [16, -20, -9, -5, -3, -3, 0, 12];
  const rows = shownTrees(snapshot).map((tree) => {
    const { rootId, rootPathCost, times } = tree.status;
    const root = `${bridgeIdPriority(rootId)} ${addressOf(rootId)}`;
    const port = shortName(rootPortLabel(snapshot.bridge, tree));
    return row(widths, tree.name, root, rootPathCost, times.helloS, times.maxAgeS, times.forwardDelayS, '', port);
  });
  return [
    '',
    row(widths, '', '', 'Root', 'Hello', 'Max', 'Fwd'),
    ...heading(widths, 'Vlan', 'Root ID', 'Cost', 'Time', 'Age', 'Dly', '', 'Root Port'),
    ...rows,
  ];
}

export function showBlockedPorts(snapshot: BridgeSnapshot): string[] {
  const trees = shownTrees(snapshot).map((tree) => ({
    name: tree.name,
    labels: activePorts(tree)
      .filter(({ state }) => state === 'blocking' || state === 'discarding')
      .map(({ config }) => shortName(config.label)),
  }));
  return [
    '',
    ...heading([20, 36], 'Name', 'Blocked Interfaces List'),
    ...trees.flatMap(({ name, labels }) => (labels.length > 0 ? wrapList(name.padEnd(21), labels.join(', ')) : [])),
    '',
    `Number of blocked ports (segments) in the system : ${trees.flatMap(({ labels }) => labels).length}`,
  ];
}

export function showInconsistentPorts(snapshot: BridgeSnapshot): string[] {
  const widths = [20, 24, 18];
  const rows = shownTrees(snapshot).flatMap((tree) =>
    activePorts(tree).flatMap(({ config, blockedBy }) => {
      const kind = blockedBy && INCONSISTENCIES[blockedBy]?.name;
      return kind ? row(widths, tree.name, longName(config.label), kind) : [];
    }),
  );
  return [
    '',
    ...heading(widths, 'Name', 'Interface', 'Inconsistency'),
    ...rows,
    '',
    `Number of inconsistent ports (segments) in the system : ${rows.length}`,
  ];
}
