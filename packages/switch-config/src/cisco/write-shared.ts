import { ownValue, parsePorts, type PortKeys, shortPortName } from '@stplab/bridge-keys';
import { isPerVlan } from '@stplab/node/model';
import type { ChangeTarget, Setting } from '../changes/setting.ts';
import type { Unsupported } from '../dialect.ts';
import { idRange, type IdSet, idSet, idsOf } from '../id-set.ts';
import { type Timer, TIMERS } from './model.ts';

// These helpers work out what a change to a bridge's keys means on a Cisco switch, and the IOS and CatOS writers turn
// the result into commands. "Keys" are settings as a lab file writes them.

export type TreeKey = 'priority' | Timer;
export const TREE_KEYS: readonly TreeKey[] = ['priority', ...TIMERS];

/** A priority or a timer for some VLANs or MST instances. An undefined value is the default. */
export interface TreeValue {
  key: TreeKey;
  trees: 'vlans' | 'instances';
  ids: IdSet;
  value: number | undefined;
}

export function unsupported(reason: string): Unsupported {
  return { unsupported: reason };
}

export const NO_COMMAND = unsupported('no command is known for this key');

/** The lab's `portfast` covers the ports that face hosts, but Cisco's default covers every port that is not a trunk. */
export const NO_PORTFAST_DEFAULT = unsupported(
  'the PortFast default also covers access ports that lead to switches, so set "edge" on each port instead',
);

/**
 * A Cisco switch has no priority or timers for the whole bridge. This returns the bridge's value for those trees of its
 * protocol that have no value of their own.
 */
export function bridgeValueForTrees(key: TreeKey, { after, vlans }: ChangeTarget): TreeValue[] {
  const instances = after.mst?.instances ?? {};
  const isMst = after.protocol === 'mstp';
  // MST has one set of timers, which is stored with instance 0.
  const ids = !isMst
    ? idsOf(vlans).filter((id) => after.vlans?.[id]?.[key] === undefined)
    : key === 'priority'
      ? [0, ...Object.keys(instances).map(Number)].filter((id) => instances[id]?.priority === undefined)
      : [0];
  return ids.length > 0 ? [{ key, trees: isMst ? 'instances' : 'vlans', ids: idSet(ids), value: after[key] }] : [];
}

/**
 * MST and the per-VLAN protocols keep separate priorities and timers. Returns the values that must be set again when
 * the protocol changes from one kind to the other.
 */
export function valuesForNewProtocol(target: ChangeTarget): TreeValue[] {
  const { before, after } = target;
  if ((before.protocol === 'mstp') === (after.protocol === 'mstp')) return [];
  return TREE_KEYS.flatMap((key) => (after[key] === undefined ? [] : bridgeValueForTrees(key, target)));
}

/** Returns the values to write if a setting is a priority or a timer of the bridge, a VLAN or an instance. */
export function treeValuesOf(setting: Setting, target: ChangeTarget): TreeValue[] | Unsupported | undefined {
  const key = TREE_KEYS.find((one) => one === setting.key);
  if (!key || 'port' in setting) return undefined;
  if (!('id' in setting)) return bridgeValueForTrees(key, target);
  const { after } = target;
  if (setting.scope === 'vlan' && after.protocol !== 'mstp' && !isPerVlan(after.protocol)) {
    return unsupported(`${after.protocol} runs one tree for all VLANs`);
  }
  // A tree that loses its own value takes the bridge's.
  const value = typeof setting.value === 'number' ? setting.value : after[key];
  return [{ key, trees: setting.scope === 'vlan' ? 'vlans' : 'instances', ids: idRange(setting.id), value }];
}

/** Returns the bridge's priority for an instance that a change creates, since a new instance starts at the default. */
export function valuesForNewInstance(id: number, target: ChangeTarget): TreeValue[] {
  const { before, after } = target;
  const inherits = after.protocol === 'mstp' && after.mst?.instances?.[id]?.priority === undefined;
  if (!inherits || after.priority === undefined || before.mst?.instances?.[id]?.vlans) return [];
  return [{ key: 'priority', trees: 'instances', ids: idRange(id), value: after.priority }];
}

export function portBeforeAndAfter(label: string, { before, after }: ChangeTarget): [PortKeys, PortKeys] {
  return [ownValue(before.ports, label) ?? {}, ownValue(after.ports, label) ?? {}];
}

/** Returns the value of the one `guard` command that stands for both root guard and loop guard. */
export function guardOf(port: PortKeys): 'root' | 'loop' | 'none' | 'default' | Unsupported {
  if (port['root-guard'])
    return port['loop-guard'] ? unsupported('a port has root guard or loop guard, not both') : 'root';
  return port['loop-guard'] === undefined ? 'default' : port['loop-guard'] ? 'loop' : 'none';
}

/** Returns the VLANs that a `trunk` key lets through. */
export function allowedVlans(trunk: PortKeys['trunk'], { vlans }: ChangeTarget): IdSet {
  return Array.isArray(trunk) ? idSet(trunk) : vlans;
}

/** Returns false for a label that a switch would take for a range of ports, or could not parse. */
export function namesOnePort(label: string): boolean {
  const names = parsePorts(label.replace(' ', ''));
  return names?.length === 1 && names[0] === shortPortName(label);
}

export const NOT_ONE_PORT = unsupported('this label is not the name of one interface');

/** Returns whether a region's name can be typed without quoting. */
export function isPlainWord(text: string): boolean {
  return /^\w[\w.+/:@-]*$/.test(text);
}

export const NOT_A_PLAIN_WORD = unsupported('the name would need quoting');
