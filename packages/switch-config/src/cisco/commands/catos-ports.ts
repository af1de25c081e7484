import { ALL_VLANS, type IdSet } from '../../id-set.ts';
import { CHANNEL_MODES } from '../../reading.ts';
import type { Given } from '../grammar/given.ts';
import type { PortModel } from '../model.ts';
import { type Command, type Context, eachPort, type Effect } from './command.ts';
import { islTrunk, mentionVlans, portPriority } from './shared-effects.ts';

/** CatOS has a 6-bit port priority: its default of 32 is 128 on the wire. */
export const CATOS_PRIORITY_SCALE = 4;

function priority(given: Given, context: Context): number | undefined {
  const typed = given.number('port-priority') ?? 0;
  return portPriority(typed < 64 ? typed * CATOS_PRIORITY_SCALE : typed, context);
}

/** `set trunk` adds to the allowed VLANs; only `clear trunk` takes any away. */
function setTrunk(port: PortModel, given: Given): void {
  port.allowed |= given.ids('vlans') ?? 0n;
  const mode = given.choice('on', 'nonegotiate', 'off', 'desirable', 'auto');
  if (!mode) return;
  port.noNegotiate = mode === 'nonegotiate';
  port.mode = mode === 'on' || mode === 'nonegotiate' ? 'trunk' : mode === 'off' ? 'access' : mode;
}

function clearTrunk(port: PortModel, given: Given): void {
  const vlans = given.ids('vlans');
  if (vlans === undefined) Object.assign(port, { mode: undefined, noNegotiate: false, allowed: ALL_VLANS });
  else port.allowed &= ~vlans;
}

/** The ports of one command form one group, unless an earlier command gave them theirs. */
const setChannel: Effect = (given, context) => {
  const ports = context.ports(given.ports());
  const taken = new Set(context.ports().map(({ channel }) => channel));
  let free = 1;
  while (taken.has(free)) free++;
  for (const port of ports) {
    port.channel = given.has('off') ? undefined : (given.number('channel') ?? port.channel ?? free);
    port.channelMode = given.choice(...CHANNEL_MODES) ?? port.channelMode ?? 'auto';
  }
};

function setPortfast(port: PortModel, given: Given): void {
  if (given.has('enable')) port.portfast = given.has('trunk') ? 'always' : 'access';
  else port.portfast = given.has('disable') ? 'never' : undefined;
}

function enabled(given: Given): boolean | undefined {
  return given.has('default') ? undefined : given.has('enable');
}

/** With no list, the command only sets the value for a list that is empty. */
function listed(given: Given): IdSet {
  return given.ids('vlans') ?? given.ids('instances') ?? 0n;
}

const TRUNK_MODE = '[on|off|desirable|auto|nonegotiate]';
const ENCAPSULATION = '[dot1q|isl|negotiate]';

export const CATOS_PORTS: readonly Command[] = [
  ['set port enable|disable <ports>', eachPort((port, given) => (port.shutdown = given.has('disable')))],
  [
    'set port speed <ports> <megabits>|auto',
    eachPort((port, given) => {
      const megabits = given.number('megabits');
      port.speedBitsPerS = megabits && megabits * 1e6;
    }),
  ],
  ['set port duplex <ports> full|half', eachPort((port, given) => (port.halfDuplex = given.has('half')))],
  [
    'set port host <ports>',
    eachPort((port) => Object.assign(port, { mode: 'access', portfast: 'access', channel: undefined })),
  ],
  ['set port channel <ports> [<channel>] [[mode] on|off|desirable|auto [silent|non-silent]]', setChannel],
  ['set port lacp-channel <ports> [<channel>] [mode on|off|active|passive]', setChannel],
  [
    `set trunk <ports> ${TRUNK_MODE} ${ENCAPSULATION} [<vlans>] ${ENCAPSULATION}`,
    (given, context) => {
      if (!given.choice('auto', 'off')) islTrunk(given, context);
      mentionVlans(context.model, listed(given));
      eachPort(setTrunk)(given, context);
    },
  ],
  ['clear trunk <ports> [<vlans>]', eachPort(clearTrunk)],
  ['set spantree portcost <ports> <cost>', eachPort((port, given) => (port.cost = given.number('cost')))],
  ['clear spantree portcost <ports>', eachPort((port) => (port.cost = undefined))],
  [
    'set spantree portpri <ports> <port-priority>',
    eachPort((port, given, context) => (port.priority = priority(given, context))),
  ],
  ['clear spantree portpri <ports>', eachPort((port) => (port.priority = undefined))],
  [
    'set spantree portvlancost <ports> cost <cost> [<vlans>]',
    eachPort((port, given) => port.byVlan.cost.push({ ids: listed(given), value: given.number('cost') })),
  ],
  [
    'set spantree portvlanpri <ports> <port-priority> [<vlans>]',
    eachPort((port, given, context) =>
      port.byVlan.priority.push({ ids: listed(given), value: priority(given, context) }),
    ),
  ],
  [
    'clear spantree portvlancost|portvlanpri <ports> [<vlans>]',
    eachPort((port, given) => {
      const values = given.has('portvlancost') ? port.byVlan.cost : port.byVlan.priority;
      values.push({ ids: given.ids('vlans') ?? ALL_VLANS, value: undefined });
    }),
  ],
  [
    'set spantree portinstancecost <ports> cost <cost> mst [<instances>]',
    eachPort((port, given) => port.byInstance.cost.push({ ids: listed(given), value: given.number('cost') })),
  ],
  [
    'set spantree portinstancepri <ports> <port-priority> mst [<instances>]',
    eachPort((port, given, context) =>
      port.byInstance.priority.push({ ids: listed(given), value: priority(given, context) }),
    ),
  ],
  ['set spantree portfast <ports> enable|disable|default [trunk]', eachPort(setPortfast)],
  [
    'set spantree bpdu-guard <ports> enable|disable|default',
    eachPort((port, given) => (port.bpduGuard = enabled(given))),
  ],
  [
    'set spantree bpdu-filter <ports> enable|disable|default',
    eachPort((port, given) => (port.bpduFilter = enabled(given))),
  ],
  [
    'set spantree guard root|loop|none|default <ports>',
    eachPort((port, given) => (port.guard = given.choice('root', 'loop', 'none'))),
  ],
  [
    'set spantree [mst] link-type <ports> point-to-point|shared|auto',
    eachPort((port, given) => (port.linkType = given.choice('point-to-point', 'shared'))),
  ],
];
