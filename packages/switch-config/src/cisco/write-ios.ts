// Writes a change to a bridge's keys as IOS-style commands. "Keys" are settings as a lab file writes them.
// `ChangeTarget` holds the switch's keys before and after the change.

import { longPortName, type PortKeys } from '@stplab/bridge-keys';
import { isPerVlan, type Protocol } from '@stplab/node/model';
import type { BridgeSetting, ChangeTarget, PortSetting, PortTreeSetting, Setting } from '../changes/setting.ts';
import type { ConfigCommand, Unsupported } from '../dialect.ts';
import { formatIds, idSet } from '../id-set.ts';
import {
  allowedVlans,
  guardOf,
  isPlainWord,
  namesOnePort,
  NO_COMMAND,
  NO_PORTFAST_DEFAULT,
  NOT_A_PLAIN_WORD,
  NOT_ONE_PORT,
  portBeforeAndAfter,
  type TreeValue,
  treeValuesOf,
  unsupported,
  valuesForNewInstance,
  valuesForNewProtocol,
} from './write-shared.ts';

/** The words that differ between IOS and the dialects that are modelled on it. */
export interface IosSpelling {
  /** The argument of `spanning-tree mode` for each protocol that the switch can run. */
  modes: Partial<Record<Protocol, string>>;
  /** The keyword before a list of VLANs in a global `spanning-tree` command. */
  vlanKeyword: string;
  /** The words between `spanning-tree` and `bpduguard default` or `bpdufilter default`. */
  edgeDefaults: string;
  /** The words after `spanning-tree` that make an edge port, an edge trunk, a normal port, and an automatic edge port. */
  edge: { command: string; access: string; trunk: string; never: string; auto?: string };
}

const TREE_KEYWORDS = {
  priority: 'priority',
  hello: 'hello-time',
  'max-age': 'max-age',
  'forward-delay': 'forward-time',
};
const REGION_MODE = { enter: 'spanning-tree mst configuration', leave: 'exit' };

/** Writes one setting as commands in the style of IOS. */
export function writeIos(setting: Setting, target: ChangeTarget, spelling: IosSpelling): ConfigCommand[] | Unsupported {
  const treeCommands = (values: TreeValue[]): string[] => values.map((value) => treeCommand(value, target, spelling));
  const values = treeValuesOf(setting, target);
  if (values) return Array.isArray(values) ? treeCommands(values) : values;
  if ('port' in setting) {
    if (!namesOnePort(setting.port)) return NOT_ONE_PORT;
    const lines = setting.scope === 'port' ? portCommands(setting, target, spelling) : [portTreeCommand(setting)];
    const within = { enter: `interface ${longPortName(setting.port)}`, leave: 'exit' };
    return Array.isArray(lines) ? lines.map((text) => ({ text, within })) : lines;
  }
  const inRegion = (text: string): ConfigCommand => ({ text, within: REGION_MODE });
  switch (setting.key) {
    case 'protocol': {
      const mode = spelling.modes[target.after.protocol];
      if (!mode) return unsupported(`the switch cannot run ${target.after.protocol}`);
      // The priorities come first, so that the new protocol starts with the intended root.
      return [...treeCommands(valuesForNewProtocol(target)), `spanning-tree mode ${mode}`];
    }
    case 'stp':
      if (!isPerVlan(target.after.protocol)) return unsupported('only a per-VLAN protocol can be stopped for one VLAN');
      return [onOffCommand(`spanning-tree ${spelling.vlanKeyword} ${setting.id}`, setting.value ?? true)];
    case 'region':
      if (setting.value !== undefined && !isPlainWord(setting.value)) return NOT_A_PLAIN_WORD;
      return [inRegion(valueCommand('name', setting.value))];
    case 'revision':
      return [inRegion(valueCommand('revision', setting.value))];
    case 'max-hops':
      return [valueCommand('spanning-tree mst max-hops', setting.value)];
    case 'pvst-simulation':
      return [onOffCommand('spanning-tree mst simulate pvst global', setting.value ?? true)];
    case 'vlans': {
      if (setting.id === 0) return unsupported('instance 0 has every VLAN that no other instance has');
      const mapping = setting.value?.length ? [`instance ${setting.id} vlan ${formatIds(idSet(setting.value))}`] : [];
      const lines = [`no instance ${setting.id}`, ...mapping];
      return [...lines.map(inRegion), ...treeCommands(valuesForNewInstance(setting.id, target))];
    }
    default:
      return setting.scope === 'bridge' ? bridgeCommands(setting, target, spelling) : NO_COMMAND;
  }
}

/** Returns the command with its value, or the command's `no` form if the value is undefined. */
function valueCommand(command: string, value: string | number | undefined): string {
  return value === undefined ? `no ${command}` : `${command} ${value}`;
}

function onOffCommand(command: string, on: boolean | undefined): string {
  return on ? command : `no ${command}`;
}

function treeCommand({ key, trees, ids, value }: TreeValue, { after }: ChangeTarget, spelling: IosSpelling): string {
  const keyword = TREE_KEYWORDS[key];
  if (trees === 'instances') {
    return valueCommand(`spanning-tree mst ${key === 'priority' ? `${formatIds(ids)} ` : ''}${keyword}`, value);
  }
  if (after.protocol === 'rstp') return valueCommand(`spanning-tree ${keyword}`, value);
  return valueCommand(`spanning-tree ${spelling.vlanKeyword} ${formatIds(ids)} ${keyword}`, value);
}

function bridgeCommands(
  setting: BridgeSetting,
  { after }: ChangeTarget,
  spelling: IosSpelling,
): string[] | Unsupported {
  switch (setting.key) {
    case 'cost-method':
      if (setting.value === 'short' && after.protocol === 'mstp') return unsupported('MST always uses long costs');
      return [valueCommand('spanning-tree pathcost method', setting.value)];
    case 'ageing':
      return [valueCommand('mac address-table aging-time', setting.value)];
    case 'tx-hold-count':
      return [valueCommand('spanning-tree transmit hold-count', setting.value)];
    case 'portfast':
      return NO_PORTFAST_DEFAULT;
    case 'bpdu-guard':
      return [onOffCommand(`spanning-tree ${spelling.edgeDefaults} bpduguard default`, setting.value)];
    case 'bpdu-filter':
      return [onOffCommand(`spanning-tree ${spelling.edgeDefaults} bpdufilter default`, setting.value)];
    case 'loop-guard':
      return [onOffCommand('spanning-tree loopguard default', setting.value)];
    case 'backbonefast':
      return [onOffCommand('spanning-tree backbonefast', setting.value)];
    case 'uplinkfast': {
      const rate = typeof setting.value === 'object' ? setting.value.rate : undefined;
      if (rate !== undefined) return [`spanning-tree uplinkfast max-update-rate ${rate}`];
      return [onOffCommand('spanning-tree uplinkfast', Boolean(setting.value))];
    }
    default:
      return NO_COMMAND;
  }
}

function portTreeCommand({ scope, id, key, value }: PortTreeSetting): string {
  const tree = `${scope === 'port-vlan' ? 'vlan' : 'mst'} ${id}`;
  return valueCommand(`spanning-tree ${tree} ${key === 'cost' ? 'cost' : 'port-priority'}`, value);
}

function portCommands(setting: PortSetting, target: ChangeTarget, spelling: IosSpelling): string[] | Unsupported {
  const [before, after] = portBeforeAndAfter(setting.port, target);
  const enableOrDisable = (on: boolean | undefined): string | undefined =>
    on === undefined ? undefined : on ? 'enable' : 'disable';
  switch (setting.key) {
    case 'cost':
      return [valueCommand('spanning-tree cost', setting.value)];
    case 'priority':
      return [valueCommand('spanning-tree port-priority', setting.value)];
    case 'link-type':
      return [valueCommand('spanning-tree link-type', setting.value)];
    case 'shutdown':
      return [onOffCommand('shutdown', setting.value)];
    case 'bpdu-guard':
      return [valueCommand('spanning-tree bpduguard', enableOrDisable(setting.value))];
    case 'bpdu-filter':
      return [valueCommand('spanning-tree bpdufilter', enableOrDisable(setting.value))];
    case 'root-guard':
    case 'loop-guard': {
      const guard = guardOf(after);
      return typeof guard === 'object'
        ? guard
        : [valueCommand('spanning-tree guard', guard === 'default' ? undefined : guard)];
    }
    case 'edge':
      return edgeCommands(after, spelling);
    case 'vlan':
      return [valueCommand('switchport access vlan', setting.value)];
    case 'native-vlan':
      return [valueCommand('switchport trunk native vlan', setting.value)];
    case 'trunk': {
      if (before.trunk && after.trunk) return changeAllowedVlans(before.trunk, after.trunk, target);
      // The command for an edge port depends on whether the port is a trunk.
      const edge = after.edge === true ? edgeCommands(after, spelling) : [];
      return Array.isArray(edge) ? [...changeMode(after), ...edge] : edge;
    }
    default:
      return NO_COMMAND;
  }
}

function edgeCommands({ edge, trunk }: PortKeys, { edge: words }: IosSpelling): string[] | Unsupported {
  if (edge === undefined) return [`no spanning-tree ${words.command}`];
  const kind = edge === 'auto' ? words.auto : !edge ? words.never : trunk ? words.trunk : words.access;
  if (kind === undefined) return unsupported('the switch does not detect edge ports by itself');
  return [`spanning-tree ${words.command} ${kind}`.trimEnd()];
}

/** Uses `add` and `remove`, so that VLANs that are allowed on the trunk but unknown to the lab stay as they are. */
function changeAllowedVlans(before: true | number[], after: true | number[], target: ChangeTarget): string[] {
  if (after === true) return ['switchport trunk allowed vlan all'];
  const [oldVlans, newVlans] = [allowedVlans(before, target), allowedVlans(after, target)];
  return Object.entries({ add: newVlans & ~oldVlans, remove: oldVlans & ~newVlans }).flatMap(([verb, vlans]) =>
    vlans === 0n ? [] : `switchport trunk allowed vlan ${verb} ${formatIds(vlans)}`,
  );
}

/**
 * Returns the commands that turn an access port into a trunk, or the reverse. The port may have old VLAN settings that
 * would take effect in its new mode, so the VLANs are set before the mode changes.
 */
function changeMode(port: PortKeys): string[] {
  if (!port.trunk) return [valueCommand('switchport access vlan', port.vlan), 'switchport mode access'];
  const allowed = port.trunk === true ? 'all' : formatIds(idSet(port.trunk)) || 'none';
  return [
    valueCommand('switchport trunk native vlan', port['native-vlan']),
    `switchport trunk allowed vlan ${allowed}`,
    'switchport mode trunk',
  ];
}
