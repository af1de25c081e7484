import { ALL_VLANS, idRange } from '../../id-set.ts';
import { CHANNEL_MODES } from '../../reading.ts';
import type { Given } from '../grammar/given.ts';
import type { PortModel } from '../model.ts';
import { type Command, type Context, eachPort, noEffect, notModelled } from './command.ts';
import { islTrunk, mentionVlans, portPriority } from './shared-effects.ts';

function allowVlans(port: PortModel, given: Given): void {
  const listed = given.ids('vlans') ?? 0n;
  if (!given.on || given.has('all')) port.allowed = ALL_VLANS;
  else if (given.has('add')) port.allowed |= listed;
  else if (given.has('remove')) port.allowed &= ~listed;
  else port.allowed = given.has('except') ? ALL_VLANS & ~listed : listed;
}

function setPortfast(port: PortModel, given: Given, context: Context): void {
  if (given.choice('network')) context.warn('Bridge Assurance is not modelled, so this is a normal port');
  if (!given.on) port.portfast = undefined;
  else if (given.choice('disable', 'normal', 'network')) port.portfast = 'never';
  else if (given.has('auto')) port.portfast = 'auto';
  else port.portfast = given.has('trunk') || context.model.platform.portfastCoversTrunks ? 'always' : 'access';
}

function enabled(given: Given): boolean | undefined {
  return given.on ? given.has('enable') : undefined;
}

function treeCommands(prefix: string, list: 'vlans' | 'instances', key: 'byVlan' | 'byInstance'): Command[] {
  return [
    [
      `${prefix} <${list}> cost ^ <cost>`,
      eachPort((port, given) => port[key].cost.push({ ids: given.ids(list) ?? 0n, value: given.number('cost') })),
    ],
    [
      `${prefix} <${list}> port-priority ^ <port-priority>`,
      eachPort((port, given, context) => {
        const value = portPriority(given.number('port-priority'), context);
        port[key].priority.push({ ids: given.ids(list) ?? 0n, value });
      }),
    ],
  ];
}

function scaled(value: number | undefined, factor: number): number | undefined {
  return value === undefined ? undefined : value * factor;
}

export const IOS_INTERFACE: readonly Command[] = [
  ['description ^ <line>', noEffect],
  ['shutdown ^', eachPort((port, given) => (port.shutdown = given.on))],
  ['switchport ^', eachPort((port, given) => (port.routed = given.has('no')))],
  ['switchport mode ^ access|trunk', eachPort((port, given) => (port.mode = given.choice('access', 'trunk')))],
  [
    'switchport mode dynamic auto|desirable ^',
    eachPort((port, given) => (port.mode = given.choice('auto', 'desirable'))),
  ],
  [
    'switchport mode dot1q-tunnel|private-vlan [<line>]',
    (given, context) => {
      context.warn('tunnels and private VLANs are not modelled, so this is a plain port');
      eachPort((port) => (port.mode = 'access'))(given, context);
    },
  ],
  ['switchport nonegotiate ^', eachPort((port, given) => (port.noNegotiate = given.on))],
  [
    'switchport host',
    eachPort((port) => Object.assign(port, { mode: 'access', portfast: 'access', channel: undefined })),
  ],
  ['switchport access vlan ^ <vlan>', eachPort((port, given) => (port.accessVlan = given.number('vlan')))],
  [
    'switchport voice vlan ^ <vlan>',
    (given, context) => {
      mentionVlans(context.model, idRange(given.number('vlan') ?? 1));
      eachPort((port) => (port.voiceVlan = given.number('vlan')))(given, context);
    },
  ],
  ['switchport trunk encapsulation ^ dot1q|isl|negotiate', islTrunk],
  ['switchport trunk native vlan ^ <vlan>', eachPort((port, given) => (port.nativeVlan = given.number('vlan')))],
  ['switchport trunk native vlan tag ^', notModelled('the native VLAN is sent untagged')],
  ['switchport trunk allowed vlan ^ all|none', eachPort(allowVlans)],
  [
    'switchport trunk allowed vlan [add|remove|except] <vlans> ^',
    (given, context) => {
      if (!given.choice('remove', 'except')) mentionVlans(context.model, given.ids('vlans') ?? 0n);
      eachPort(allowVlans)(given, context);
    },
  ],
  ['switchport trunk pruning vlan ^ <line>', noEffect],
  ['switchport backup interface ^ <line>', notModelled('Flex Links are not modelled, so spanning tree runs here')],
  [
    'speed ^ <megabits>|auto|nonegotiate [<line>]',
    eachPort((port, given) => {
      // `speed auto 10 100` lists what the port may negotiate.
      const offered = (given.text('line') ?? '').split(' ').filter((word) => /^[1-9]\d{1,5}$/.test(word));
      const best = offered.length > 0 ? offered.reduce((most, word) => Math.max(most, Number(word)), 0) : undefined;
      port.speedBitsPerS = scaled(given.number('megabits') ?? best, 1e6);
    }),
  ],
  [
    'bandwidth ^ <kilobits>',
    eachPort((port, given) => (port.bandwidthBitsPerS = scaled(given.number('kilobits'), 1e3))),
  ],
  ['duplex ^ auto|full|half', eachPort((port, given) => (port.halfDuplex = given.choice('half') !== undefined))],
  [
    `channel-group ^ <channel> [mode ${CHANNEL_MODES.join('|')} [non-silent|silent]]`,
    eachPort((port, given) => {
      port.channel = given.number('channel');
      port.channelMode = given.choice(...CHANNEL_MODES) ?? 'on';
    }),
  ],
  ['spanning-tree cost ^ <cost>|auto', eachPort((port, given) => (port.cost = given.number('cost')))],
  [
    'spanning-tree port-priority ^ <port-priority>',
    eachPort((port, given, context) => (port.priority = portPriority(given.number('port-priority'), context))),
  ],
  ...treeCommands('spanning-tree vlan', 'vlans', 'byVlan'),
  ...treeCommands('spanning-tree mst', 'instances', 'byInstance'),
  ['spanning-tree mst pre-standard ^', notModelled('only standard MST BPDUs are sent')],
  ['spanning-tree portfast ^ [edge] [trunk]', eachPort(setPortfast)],
  ['spanning-tree portfast disable|normal|network|auto ^', eachPort(setPortfast)],
  ['spanning-tree bpduguard ^ enable|disable', eachPort((port, given) => (port.bpduGuard = enabled(given)))],
  ['spanning-tree bpdufilter ^ enable|disable', eachPort((port, given) => (port.bpduFilter = enabled(given)))],
  [
    'spanning-tree guard ^ root|loop|none',
    eachPort((port, given) => (port.guard = given.choice('root', 'loop', 'none'))),
  ],
  ['spanning-tree =rootguard ^', eachPort((port, given) => (port.guard = given.on ? 'root' : undefined))],
  [
    'spanning-tree link-type ^ point-to-point|shared|auto',
    eachPort((port, given) => (port.linkType = given.choice('point-to-point', 'shared'))),
  ],
  [
    'udld port|enable|aggressive ^ [aggressive|disable]',
    notModelled('UDLD is not modelled, so a one-way link stays up'),
  ],
  ['rep segment ^ <line>', notModelled('REP is not modelled, so spanning tree runs here')],
  ['vpc|mlag ^ <line>', notModelled('a channel across two switches is not modelled')],
  ['l2protocol-tunnel ^ [stp]', notModelled('BPDUs are not tunnelled')],
  ['port-channel min-links ^ <line>', notModelled('a channel stays up while one member does')],
];
