// Writes a change to a bridge's keys as CatOS commands. "Keys" are settings as a lab file writes them. `ChangeTarget`
// holds the switch's keys before and after the change.

import { channelOfLabel, type PortKeys } from '@stplab/bridge-keys';
import { isPerVlan, type Protocol } from '@stplab/node/model';
import type { BridgeSetting, ChangeTarget, PortSetting, PortTreeSetting, Setting } from '../changes/setting.ts';
import type { Unsupported } from '../dialect.ts';
import { formatIds, idRange, idSet } from '../id-set.ts';
import { DEFAULT_PRIORITY } from '../reading.ts';
import { RATE_PERIODS_PER_S } from './commands/catos.ts';
import { CATOS_PRIORITY_SCALE } from './commands/catos-ports.ts';
import {
  allowedVlans,
  bridgeValueForTrees,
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

type CommandsOrReason = string[] | Unsupported;

const MODES: Partial<Record<Protocol, string>> = { pvst: 'pvst+', 'rapid-pvst': 'rapid-pvst+', mstp: 'mst' };

/** CatOS has no `no` forms, so a value is reset by setting it to its default. */
const TREE_COMMANDS = {
  priority: { keyword: 'priority', byDefault: DEFAULT_PRIORITY },
  hello: { keyword: 'hello', byDefault: 2 },
  'max-age': { keyword: 'maxage', byDefault: 20 },
  'forward-delay': { keyword: 'fwddelay', byDefault: 15 },
};

const COMMIT_REGION = 'set spantree mst config commit';

/** Writes one setting as CatOS commands. */
export function writeCatos(setting: Setting, target: ChangeTarget): CommandsOrReason {
  const values = treeValuesOf(setting, target);
  if (values) return Array.isArray(values) ? values.map(treeCommand) : values;
  if ('port' in setting) return portOrChannelCommands(setting, target);
  switch (setting.key) {
    case 'stp':
      if (!isPerVlan(target.after.protocol)) return unsupported('only a per-VLAN protocol can be stopped for one VLAN');
      return [`set spantree ${enableOrDisable(setting.value ?? true)} ${setting.id}`];
    case 'region':
      if (setting.value === undefined) return NO_COMMAND;
      return isPlainWord(setting.value)
        ? [`set spantree mst config name ${setting.value}`, COMMIT_REGION]
        : NOT_A_PLAIN_WORD;
    case 'revision':
      return [`set spantree mst config revision ${setting.value ?? 0}`, COMMIT_REGION];
    case 'max-hops':
      return [`set spantree mst maxhops ${setting.value ?? 20}`];
    case 'vlans':
      return mapInstance(setting.id, target);
    default:
      return setting.scope === 'bridge' ? bridgeCommands(setting, target) : NO_COMMAND;
  }
}

function enableOrDisable(on: boolean | undefined): string {
  return on ? 'enable' : 'disable';
}

function treeCommand({ key, trees, ids, value }: TreeValue): string {
  const { keyword, byDefault } = TREE_COMMANDS[key];
  const list = trees === 'vlans' ? formatIds(ids) : key === 'priority' ? `mst ${formatIds(ids)}` : 'mst';
  return `set spantree ${keyword} ${value ?? byDefault} ${list}`;
}

/** Maps VLANs to an instance. The VLANs that leave it go to instance 0, unless the change maps them elsewhere. */
function mapInstance(id: number, target: ChangeTarget): CommandsOrReason {
  if (id === 0) return unsupported('instance 0 has every VLAN that no other instance has');
  const instances = target.after.mst?.instances ?? {};
  const stillMapped = idSet(Object.values(instances).flatMap(({ vlans = [] }) => vlans));
  const releasedVlans = idSet(target.before.mst?.instances?.[id]?.vlans ?? []) & ~stillMapped;
  const moves = [[0, releasedVlans] as const, [id, idSet(instances[id]?.vlans ?? [])] as const];
  return [
    ...moves.flatMap(([to, vlans]) => (vlans === 0n ? [] : `set spantree mst ${to} vlan ${formatIds(vlans)}`)),
    COMMIT_REGION,
    ...valuesForNewInstance(id, target).map(treeCommand),
  ];
}

function bridgeCommands(setting: BridgeSetting, target: ChangeTarget): CommandsOrReason {
  const { protocol } = target.after;
  switch (setting.key) {
    case 'protocol':
      if (!MODES[protocol]) return unsupported(`the switch cannot run ${protocol}`);
      return [...valuesForNewProtocol(target).map(treeCommand), `set spantree mode ${MODES[protocol]}`];
    case 'cost-method':
      if (setting.value === 'short' && protocol === 'mstp') return unsupported('MST always uses long costs');
      return [`set spantree defaultcostmode ${setting.value ?? 'short'}`];
    case 'ageing':
      return [`set cam agingtime ${formatIds(target.vlans)} ${setting.value ?? 300}`];
    case 'portfast':
      return NO_PORTFAST_DEFAULT;
    case 'bpdu-guard':
    case 'bpdu-filter':
    case 'loop-guard':
      return [`set spantree global-default ${setting.key} ${enableOrDisable(setting.value)}`];
    case 'backbonefast':
      return [`set spantree backbonefast ${enableOrDisable(setting.value)}`];
    case 'uplinkfast': {
      const rate = typeof setting.value === 'object' ? setting.value.rate : undefined;
      if (rate !== undefined && rate % RATE_PERIODS_PER_S !== 0) {
        return unsupported(`the rate must be a multiple of ${RATE_PERIODS_PER_S}`);
      }
      const enable = `set spantree uplinkfast enable${rate === undefined ? '' : ` rate ${rate / RATE_PERIODS_PER_S}`}`;
      return [setting.value ? enable : 'clear spantree uplinkfast', ...restorePrioritiesAndCosts(target)];
    }
    default:
      return NO_COMMAND;
  }
}

/** Turning UplinkFast on or off overwrites the priorities and the costs that were set by hand, so they are set again. */
function restorePrioritiesAndCosts(target: ChangeTarget): string[] {
  const { priority, vlans = {}, ports = {} } = target.after;
  const vlanPriorities = Object.entries(vlans).flatMap(([id, { priority: value }]): TreeValue[] =>
    value === undefined ? [] : [{ key: 'priority', trees: 'vlans', ids: idRange(Number(id)), value }],
  );
  return [
    ...[...(priority === undefined ? [] : bridgeValueForTrees('priority', target)), ...vlanPriorities].map(treeCommand),
    ...Object.entries(ports).flatMap(([port, { cost }]) =>
      cost === undefined || !isCatosPort(port) ? [] : `set spantree portcost ${port} ${cost}`,
    ),
  ];
}

function isCatosPort(label: string): boolean {
  return /^\d/.test(label) && namesOnePort(label);
}

/** CatOS has no interface for a channel, so a channel is configured through all its members at once. */
function portOrChannelCommands(setting: PortSetting | PortTreeSetting, target: ChangeTarget): CommandsOrReason {
  const channel = channelOfLabel(setting.port);
  if (channel !== undefined && setting.scope === 'port' && (setting.key === 'cost' || setting.key === 'shutdown')) {
    return NO_COMMAND;
  }
  const members = Object.entries(target.before.ports ?? {}).filter(([, port]) => port.channel === channel);
  const labels = channel === undefined ? [setting.port] : members.map(([label]) => label);
  if (labels.length === 0 || !labels.every(isCatosPort)) return NOT_ONE_PORT;
  const ports = labels.join(',');
  return setting.scope === 'port' ? portCommands(setting, ports, target) : portTreeCommands(setting, ports, target);
}

function portTreeCommands(
  { scope, port, id, key, value }: PortTreeSetting,
  ports: string,
  target: ChangeTarget,
): CommandsOrReason {
  const [, after] = portBeforeAndAfter(port, target);
  const isVlan = scope === 'port-vlan';
  const values = Object.values((isVlan ? after.vlans : after.instances) ?? {}).flatMap((tree) => tree[key] ?? []);
  if (new Set(values).size > 1) return unsupported(`a port has only one ${key} besides its main one`);
  const command = `spantree port${isVlan ? 'vlan' : 'instance'}${key === 'cost' ? 'cost' : 'pri'} ${ports}`;
  if (value === undefined) return isVlan ? [`clear ${command} ${id}`] : NO_COMMAND;
  return [
    `set ${command} ${key === 'cost' ? `cost ${value}` : value / CATOS_PRIORITY_SCALE} ${isVlan ? '' : 'mst '}${id}`,
  ];
}

function portCommands(setting: PortSetting, ports: string, target: ChangeTarget): CommandsOrReason {
  const [before, after] = portBeforeAndAfter(setting.port, target);
  switch (setting.key) {
    case 'cost':
      if (setting.value === undefined) return [`clear spantree portcost ${ports}`];
      return [`set spantree portcost ${ports} ${setting.value}`];
    case 'priority':
      if (setting.value === undefined) return [`clear spantree portpri ${ports}`];
      return [`set spantree portpri ${ports} ${setting.value / CATOS_PRIORITY_SCALE}`];
    case 'link-type':
      return [`set spantree link-type ${ports} ${setting.value ?? 'auto'}`];
    case 'shutdown':
      return [`set port ${enableOrDisable(!setting.value)} ${ports}`];
    case 'bpdu-guard':
    case 'bpdu-filter':
      return [
        `set spantree ${setting.key} ${ports} ${setting.value === undefined ? 'default' : enableOrDisable(setting.value)}`,
      ];
    case 'root-guard':
    case 'loop-guard': {
      const guard = guardOf(after);
      return typeof guard === 'object' ? guard : [`set spantree guard ${guard} ${ports}`];
    }
    case 'edge':
      return after.edge === 'auto'
        ? unsupported('the switch does not detect edge ports by itself')
        : [edgeCommand(after, ports)];
    case 'vlan':
    case 'native-vlan':
      return [untaggedVlanCommand(after, ports)];
    case 'trunk':
      return trunkCommands(before, after, ports, target);
    default:
      return NO_COMMAND;
  }
}

function edgeCommand(port: PortKeys, ports: string): string {
  const state = port.edge === undefined ? 'default' : enableOrDisable(port.edge === true);
  return `set spantree portfast ${ports} ${state}${port.edge && port.trunk ? ' trunk' : ''}`;
}

/** A port is in one VLAN, which is also its native VLAN while it is a trunk. */
function untaggedVlanCommand(port: PortKeys, ports: string): string {
  return `set vlan ${(port.trunk ? port['native-vlan'] : port.vlan) ?? 1} ${ports}`;
}

function trunkCommands(before: PortKeys, after: PortKeys, ports: string, target: ChangeTarget): string[] {
  if (!after.trunk) return [untaggedVlanCommand(after, ports), `set trunk ${ports} off`];
  const [oldVlans, newVlans] = [allowedVlans(before.trunk, target), allowedVlans(after.trunk, target)];
  // The keys do not show which VLANs an access port would allow, so a new trunk is given its whole list.
  const allowedVlanCommands = Object.entries({
    set: before.trunk ? newVlans & ~oldVlans : newVlans,
    clear: oldVlans & ~newVlans,
  }).flatMap(([verb, vlans]) => (vlans === 0n ? [] : `${verb} trunk ${ports} ${formatIds(vlans)}`));
  if (before.trunk) return allowedVlanCommands;
  const portfast = after.edge === true ? [edgeCommand(after, ports)] : [];
  return [untaggedVlanCommand(after, ports), ...allowedVlanCommands, `set trunk ${ports} on dot1q`, ...portfast];
}
