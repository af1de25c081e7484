import { type Bpdu, BpduFlag, bridgeIdPriority } from '@stplab/wire';
import type { JSX } from 'preact';
import type { LabState } from '../model/lab-state.ts';
import { Facts } from './facts.tsx';

export const BPDU_KINDS = { config: 'Config', tcn: 'TCN', rst: 'RST', mst: 'MST' };

const ROLES = ['', 'alternate', 'root', 'designated'];

export function flagNames(flags: number, kind: Bpdu['kind'] | 'msti'): string[] {
  const names: [number, string][] = [
    [BpduFlag.proposal, 'proposal'],
    [BpduFlag.agreement, 'agreement'],
    [BpduFlag.learning, 'learning'],
    [BpduFlag.forwarding, 'forwarding'],
    [BpduFlag.topologyChange, 'TC'],
    [BpduFlag.topologyChangeAck, kind === 'msti' ? 'master flag' : 'TC ack'],
  ];
  const role = kind === 'config' ? '' : ROLES[(flags & BpduFlag.roleMask) >> 2] || (kind === 'msti' ? 'master' : '');
  return [role, ...names.map(([bit, name]) => (flags & bit ? name : ''))].filter(Boolean);
}

export function BpduFields({ bpdu, labState }: { bpdu: Bpdu; labState: LabState }): JSX.Element {
  const type: [string, string] = ['Type', `${BPDU_KINDS[bpdu.kind]}, version ${bpdu.version}`];
  if (bpdu.kind === 'tcn') return <Facts rows={[type]} />;
  const withBridgeName = (id: string): string => `${id} (${labState.bridgeWithId(id) ?? 'outside the lab'})`;
  const seconds = (value: number): string => `${Number(value.toFixed(3))} s`;
  const { flags, portId } = bpdu;
  const rows: [string, string][] = [
    type,
    ['Flags', `0x${flags.toString(16).padStart(2, '0')} ${flagNames(flags, bpdu.kind).join(', ')}`],
    ['Root', withBridgeName(bpdu.rootId)],
    [bpdu.kind === 'mst' ? 'External cost' : 'Root path cost', String(bpdu.rootPathCost)],
    [bpdu.kind === 'mst' ? 'Regional root' : 'Bridge', withBridgeName(bpdu.bridgeId)],
    ['Port', `0x${portId.toString(16).padStart(4, '0')}`],
    ['Message age', `${seconds(bpdu.messageAgeS)}, of max age ${seconds(bpdu.maxAgeS)}`],
    ['Times', `hello ${seconds(bpdu.helloTimeS)}, forward delay ${seconds(bpdu.forwardDelayS)}`],
  ];
  if (bpdu.kind === 'mst') {
    const { region, revision, digest } = bpdu.configId;
    rows.push(
      ['Region', `${region || 'unnamed'}, revision ${revision}`],
      ['Digest', digest],
      ['Bridge', withBridgeName(bpdu.cistBridgeId)],
      ['Internal cost', `${bpdu.internalRootPathCost}, with ${bpdu.remainingHops} hops left`],
      ...bpdu.instances.map((record): [string, string] => [
        `Instance ${bridgeIdPriority(record.regionalRootId) & 0xfff}`,
        `root ${withBridgeName(record.regionalRootId)}, cost ${record.internalRootPathCost}, ${flagNames(record.flags, 'msti').join(', ')}`,
      ]),
    );
  }
  return <Facts rows={rows} />;
}
