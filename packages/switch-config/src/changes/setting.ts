// Splits a change to a bridge's keys into single settings, so that a dialect can write commands for each. "Keys" are
// settings as a lab file writes them.

import type { BridgeKeys, InstanceKeys, MstKeys, PortKeys, PortTreeKeys, VlanKeys } from '@stplab/bridge-keys';
import type { Protocol } from '@stplab/node/model';
import type { IdSet } from '../id-set.ts';

/**
 * A union with one member for each key of `Keys`. Each member holds the key, its new value, and the fields of `Place`,
 * which say where the key is: on the bridge, a VLAN, an MST instance or a port.
 */
type SettingsOf<Keys, Place> = { [Key in keyof Keys]-?: Place & { key: Key; value: Keys[Key] } }[keyof Keys];

export type BridgeSetting = SettingsOf<Omit<BridgeKeys, 'vlans' | 'mst' | 'ports'>, { scope: 'bridge' }>;
export type VlanSetting = SettingsOf<VlanKeys, { scope: 'vlan'; id: number }>;
export type RegionSetting = SettingsOf<Omit<MstKeys, 'instances'>, { scope: 'mst' }>;
export type InstanceSetting = SettingsOf<InstanceKeys, { scope: 'instance'; id: number }>;
export type PortSetting = SettingsOf<Omit<PortKeys, 'vlans' | 'instances'>, { scope: 'port'; port: string }>;
export type PortTreeSetting = SettingsOf<
  PortTreeKeys,
  { scope: 'port-vlan' | 'port-instance'; port: string; id: number }
>;

/**
 * The new value of one bridge key. `id` is a VLAN or an MST instance, and `port` is a label. An undefined value means
 * that the key is removed.
 */
export type Setting = BridgeSetting | VlanSetting | RegionSetting | InstanceSetting | PortSetting | PortTreeSetting;

/** The switch that a change is made on. */
export interface ChangeTarget {
  /** The switch's keys before the change. */
  before: BridgeKeys;
  /** The switch's keys after the whole change, of which one setting may be only a part. */
  after: BridgeKeys & { protocol: Protocol };
  /** The VLANs that the switch has. */
  vlans: IdSet;
}

/** Splits a change into single settings. The protocol comes first, since the other commands may depend on it. */
export function settingsOf({ vlans = {}, mst = {}, ports = {}, ...bridge }: BridgeKeys): Setting[] {
  const { instances = {}, ...region } = mst;
  const protocolFirst = 'protocol' in bridge ? { protocol: bridge.protocol, ...bridge } : bridge;
  return [
    ...split(protocolFirst, { scope: 'bridge' }),
    ...split(region, { scope: 'mst' }),
    ...splitTrees(instances, { scope: 'instance' }),
    ...splitTrees(vlans, { scope: 'vlan' }),
    ...Object.entries(ports).flatMap(([port, { vlans: byVlan = {}, instances: byInstance = {}, ...keys }]) => [
      ...split(keys, { scope: 'port', port }),
      ...splitTrees(byVlan, { scope: 'port-vlan', port }),
      ...splitTrees(byInstance, { scope: 'port-instance', port }),
    ]),
  ];
}

interface Place {
  scope: Setting['scope'];
  port?: string;
  id?: number;
}

function split(keys: object, place: Place): Setting[] {
  // Object.entries loses the link between a key and the type of its value.
  return Object.entries(keys).map(([key, value]) => ({ ...place, key, value }) as Setting);
}

function splitTrees(trees: Record<string, object>, place: Place): Setting[] {
  return Object.entries(trees).flatMap(([id, keys]) => split(keys, { ...place, id: Number(id) }));
}

/** Returns the place of a setting in a bridge's keys, such as `ports.Gi0/1.vlans.10.cost`. */
export function pathOf(setting: Setting): string {
  const port = 'port' in setting ? `ports.${setting.port}.` : '';
  const section = {
    bridge: '',
    port: '',
    mst: 'mst.',
    vlan: 'vlans.',
    instance: 'mst.instances.',
    'port-vlan': 'vlans.',
    'port-instance': 'instances.',
  }[setting.scope];
  return `${port}${section}${'id' in setting ? `${setting.id}.` : ''}${setting.key}`;
}
