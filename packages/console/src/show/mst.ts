import type { BridgeTimes, MstConfig } from '@stplab/node/model';
import { ALL_VLANS, formatIds, hasId, type IdSet, idSet } from '@stplab/switch-config';
import type { BridgeNode } from '@stplab/topology';
import { type BridgeId, bridgeIdPriority, mstDigest } from '@stplab/wire';
import { type BridgeSnapshot, CommandError } from '../backend.ts';
import { addressOf, wrapList } from './layout.ts';
import { portTable } from './port-table.ts';
import { activePorts, isRoot, rootPortLabel, shortName, type ShownTree, shownTrees } from './trees.ts';

/** The low 12 bits of a bridge id's priority field hold the instance number. */
const PRIORITY_STEP = 4096;

export function showMst(snapshot: BridgeSnapshot, instances?: IdSet): string[] {
  const { bridge } = snapshot;
  if (bridge.config.protocol !== 'mstp') throw new CommandError('Switch is not in mst mode');
  const trees = shownTrees(snapshot).filter(({ id }) => instances === undefined || hasId(instances, id));
  if (trees.length === 0) throw new CommandError('No such MST instance');
  return trees.flatMap((tree) => [
    '',
    ...wrapList(`##### ${tree.name.padEnd(7)} vlans mapped:   `, mappedVlans(bridge.config.mst, tree.id)),
    labelled('Bridge', bridgeIdText(tree.status.bridgeId)),
    ...(tree.id === 0 ? cistLines(bridge, tree) : instanceLines(bridge, tree)),
    '',
    ...portTable(activePorts(tree), { title: 'Interface', width: 16, protocol: 'mstp' }),
  ]);
}

function mappedVlans({ instances }: MstConfig, instance: number): string {
  const listedVlans = instances.filter(({ id }) => instance === 0 || id === instance).flatMap(({ vlans }) => vlans);
  return formatIds(instance === 0 ? ALL_VLANS & ~idSet(listedVlans) : idSet(listedVlans)) || 'none';
}

function labelled(label: string, text: string): string {
  return label.padEnd(14) + text;
}

function bridgeIdText(id: BridgeId): string {
  const priority = bridgeIdPriority(id);
  const extension = priority % PRIORITY_STEP;
  const parts = `(${priority - extension} sysid ${extension})`;
  return `address ${addressOf(id)}  priority      ${String(priority).padEnd(5)} ${parts}`;
}

function rootPortLine(bridge: BridgeNode, tree: ShownTree, trailingText: string): string {
  return labelled('', `port    ${shortName(rootPortLabel(bridge, tree)).padEnd(15)} ${trailingText}`);
}

function costAndHops(cost: number | undefined, { status }: ShownTree): string {
  return `${String(cost).padEnd(9)} rem hops ${status.remainingHops}`;
}

function instanceLines(bridge: BridgeNode, tree: ShownTree): string[] {
  if (isRoot(tree)) return [labelled('Root', `this switch for ${tree.name}`)];
  const { rootId, rootPathCost } = tree.status;
  return [
    labelled('Root', bridgeIdText(rootId)),
    rootPortLine(bridge, tree, `cost          ${costAndHops(rootPathCost, tree)}`),
  ];
}

function cistLines(bridge: BridgeNode, tree: ShownTree): string[] {
  const { txHoldCount, mst } = bridge.config;
  const timers = [
    labelled('Operational', `${timerList(tree.status.times)}, txholdcount ${txHoldCount}`),
    labelled('Configured', `${timerList(tree.configuredTimes)}, max hops    ${mst.maxHops}`),
  ];
  if (isRoot(tree)) return [labelled('Root', 'this switch for the CIST'), ...timers];
  const { bridgeId, rootId, rootPathCost, regionalRootId = bridgeId, internalRootPathCost } = tree.status;
  const regionalRootLines =
    regionalRootId === bridgeId
      ? [labelled('Regional Root', 'this switch')]
      : [
          labelled('Regional Root', bridgeIdText(regionalRootId)),
          `${' '.repeat(38)}internal cost ${costAndHops(internalRootPathCost, tree)}`,
        ];
  const root = [labelled('Root', bridgeIdText(rootId)), rootPortLine(bridge, tree, `path cost     ${rootPathCost}`)];
  return [...root, ...regionalRootLines, ...timers];
}

function timerList({ helloS, forwardDelayS, maxAgeS }: BridgeTimes): string {
  const [hello, delay, maxAge] = [helloS, forwardDelayS, maxAgeS].map((seconds) => String(seconds).padEnd(2));
  return `hello time ${hello}, forward delay ${delay}, max age ${maxAge}`;
}

export function showMstConfiguration({ bridge }: BridgeSnapshot, { digest }: { digest: boolean }): string[] {
  const { mst } = bridge.config;
  const ids = [0, ...mst.instances.map(({ id }) => id)];
  const head = [
    `Name      [${mst.region}]`,
    `Revision  ${String(mst.revision).padEnd(5)} Instances configured ${ids.length}`,
  ];
  if (digest) return [...head, `Digest          0x${mstDigest(mst.instances).toUpperCase()}`];
  return [
    ...head,
    '',
    'Instance  Vlans mapped',
    `--------  ${'-'.repeat(69)}`,
    ...ids.flatMap((id) => wrapList(String(id).padEnd(10), mappedVlans(mst, id))),
    '-'.repeat(79),
  ];
}
