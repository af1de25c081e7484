import type { PortState } from '@stplab/node/model';
import type { BridgeSnapshot } from '../backend.ts';
import { dashes, enabledText, heading, row, wrapList } from './layout.ts';
import { activePorts, isRoot, shownTrees, type TreePort, uplinkGroup } from './trees.ts';

const WIDTHS = [22, -8, -9, -8, -10, -10];
const STATES_BY_COLUMN: PortState[][] = [['blocking', 'discarding'], ['listening'], ['learning'], ['forwarding']];

export function showSummary(snapshot: BridgeSnapshot, { totalsOnly }: { totalsOnly: boolean }): string[] {
  const { keys, config } = snapshot.bridge;
  const isMst = config.protocol === 'mstp';
  const trees = shownTrees(snapshot).filter((tree) => activePorts(tree).length > 0);
  const roots = trees.filter(isRoot).map(({ name }) => name);
  const feature = (name: string, on: unknown): string => `${name.padEnd(28)} is ${enabledText(on)}`;
  const classicFeature = (name: string, configured: unknown, active: unknown): string =>
    feature(name, configured) + (configured && !active ? ` but inactive in ${mode} mode` : '');
  const mode = isMst ? 'mst' : config.protocol;
  const total = `${trees.length} ${isMst ? 'mst' : 'vlan'}${trees.length === 1 ? '' : 's'}`;
  return [
    `Switch is in ${mode} mode${isMst ? ' (IEEE Standard)' : ''}`,
    ...wrapList('Root bridge for: ', roots.join(', ') || 'none'),
    feature('Extended system ID', !['none', 'stp', 'rstp'].includes(config.protocol)),
    feature('Portfast Default', keys.portfast),
    feature('PortFast BPDU Guard Default', keys['bpdu-guard']),
    feature('Portfast BPDU Filter Default', keys['bpdu-filter']),
    feature('Loopguard Default', keys['loop-guard']),
    feature('EtherChannel misconfig guard', false),
    classicFeature('UplinkFast', keys.uplinkfast, config.uplinkFast),
    classicFeature('BackboneFast', keys.backbonefast, config.backboneFast),
    `Configured Pathcost method used is ${config.costMethod}`,
    '',
    ...heading(WIDTHS, 'Name', 'Blocking', 'Listening', 'Learning', 'Forwarding', 'STP Active'),
    ...(totalsOnly ? [] : [...trees.map((tree) => countsRow(tree.name, activePorts(tree))), dashes(WIDTHS)]),
    countsRow(total, trees.flatMap(activePorts)),
  ];
}

function countsRow(name: string, ports: TreePort[]): string {
  const byState = STATES_BY_COLUMN.map((states) => ports.filter(({ state }) => states.includes(state)).length);
  return row(WIDTHS, name, ...byState, ports.length);
}

export function showUplinkFast(snapshot: BridgeSnapshot): string[] {
  const { uplinkFast } = snapshot.bridge.config;
  if (!uplinkFast) return ['UplinkFast is disabled'];
  const { uplinkFastTransitions, dummyMulticasts } = snapshot.status.counters;
  return [
    'UplinkFast is enabled',
    '',
    `Station update rate set to ${uplinkFast.framesPerS} packets/sec.`,
    ...statistics('UplinkFast', [
      ['transitions via uplinkFast', uplinkFastTransitions],
      ['proxy multicast addresses transmitted', dummyMulticasts],
    ]),
    '',
    ...heading([20, 36], 'Name', 'Interface List'),
    ...shownTrees(snapshot).map((tree) => row([20], tree.name, uplinkGroup(tree, ', '))),
  ];
}

export function showBackboneFast({ bridge, status: { counters } }: BridgeSnapshot): string[] {
  if (!bridge.config.backboneFast) return ['BackboneFast is disabled'];
  return [
    'BackboneFast is enabled',
    ...statistics('BackboneFast', [
      ['transition via backboneFast', counters.backboneFastTransitions],
      ['inferior BPDUs received', counters.inferiorBpdus],
      ['RLQ request PDUs received', counters.rlqRequestsReceived],
      ['RLQ response PDUs received', counters.rlqResponsesReceived],
      ['RLQ request PDUs sent', counters.rlqRequestsSent],
      ['RLQ response PDUs sent', counters.rlqResponsesSent],
    ]),
  ];
}

function statistics(feature: string, counters: [string, number][]): string[] {
  const lines = counters.map(([what, count]) => row([59], `Number of ${what} (all VLANs)`, ':', count));
  return ['', `${feature} statistics`, dashes([23]), ...lines];
}
