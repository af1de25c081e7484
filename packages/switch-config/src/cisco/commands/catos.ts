import type { Protocol } from '@stplab/node/model';
import { ALL_VLANS, idRange } from '../../id-set.ts';
import type { Given } from '../grammar/given.ts';
import { DEFAULT_UPLINKFAST_RATE, type Timer, UPLINKFAST_COST } from '../model.ts';
import { type Command, type Context, type Effect, noEffect, notModelled } from './command.ts';
import {
  CIST,
  claimRoot,
  declareVlans,
  mapVlans,
  regionName,
  resetTrees,
  setAgeing,
  setPriority,
  setStp,
  setTimer,
  setTimersByDiameter,
  setVtpMode,
  type Trees,
  vlanTrees,
} from './shared-effects.ts';

const PRIMARY_PRIORITY = 8192;
const SECONDARY_PRIORITY = 16384;
const UPLINKFAST_PRIORITY = 49152;

/** CatOS counts station updates in each 100 ms. */
export const RATE_PERIODS_PER_S = 10;

const MODES = new Map<string, Protocol>([
  ['pvst+', 'pvst'],
  ['rapid-pvst+', 'rapid-pvst'],
  ['mst', 'mstp'],
]);

/** Without a list, a command means VLAN 1. */
function trees(given: Given, context: Context): Trees {
  if (given.has('mst')) return { values: context.model.byInstance, ids: given.ids('instances') ?? CIST };
  return vlanTrees(context, given.ids('vlans') ?? idRange(1));
}

function timer(key: Timer): Effect {
  return (given, context) => setTimer(trees(given, context), key, given, context);
}

const root: Effect = (given, context) => {
  const chosen = trees(given, context);
  if (given.has('secondary')) chosen.values.priority.push({ ids: chosen.ids, value: SECONDARY_PRIORITY });
  else claimRoot(chosen, PRIMARY_PRIORITY, context);
  setTimersByDiameter(chosen, given, context);
};

/** Unlike IOS, CatOS overwrites the priorities and raises the costs that were set by hand. */
const enableUplinkFast: Effect = (given, context) => {
  const { model } = context;
  const rate = given.number('rate');
  model.uplinkFast = { framesPerS: rate === undefined ? DEFAULT_UPLINKFAST_RATE : rate * RATE_PERIODS_PER_S };
  model.byVlan.priority = [];
  for (const port of context.ports()) {
    if (port.cost !== undefined && port.cost < UPLINKFAST_COST) port.cost += UPLINKFAST_COST;
  }
};

/** The priorities and costs stay raised until `clear spantree uplinkfast`. A saved configuration lists them. */
const disableUplinkFast: Effect = (_, context) => {
  const { model, live } = context;
  if (model.uplinkFast && live) {
    const kept = model.byVlan.priority.map(({ ids, value = UPLINKFAST_PRIORITY }) => ({ ids, value }));
    model.byVlan.priority = [{ ids: ALL_VLANS, value: UPLINKFAST_PRIORITY }, ...kept];
    for (const port of context.ports()) port.cost ??= live.costOf(port.name);
  }
  model.uplinkFast = undefined;
};

const clearUplinkFast: Effect = (_, context) => {
  const { model } = context;
  model.uplinkFast = undefined;
  model.byVlan.priority = [];
  for (const port of context.ports()) port.cost = undefined;
};

function flag(key: 'portfastDefault' | 'bpduGuardDefault' | 'bpduFilterDefault' | 'loopGuardDefault'): Effect {
  return (given, { model }) => (model[key] = given.has('enable'));
}

function setVlan(given: Given, context: Context): void {
  const vlans = given.ids('vlans') ?? 0n;
  declareVlans(context.model, vlans, true);
  if (/\bstate suspend\b/i.test(given.text('line') ?? '')) context.model.inactiveVlans |= vlans & ~idRange(1);
  if (!given.values.has('ports')) return;
  const vlan = Number(given.values.get('vlans'));
  if (Number.isNaN(vlan)) return context.warn('a port belongs to one VLAN');
  // A trunk's native VLAN is the VLAN that the port is in.
  for (const port of context.ports(given.ports())) Object.assign(port, { accessVlan: vlan, nativeVlan: vlan });
}

const ROOT_TIMES = '[dia <diameter>] [hello <hello>]';

export const CATOS_BRIDGE: readonly Command[] = [
  ['set system name [<line>]', (given, { model }) => (model.hostname = given.text('line') ?? model.hostname)],
  ['set prompt <line>', (given, { model }) => (model.hostname ??= given.text('line')?.replace(/[">#]/g, '').trim())],
  ['set vtp mode server|client|transparent|off [vlan]', setVtpMode],
  ['set vlan <vlans> [<ports>]', setVlan],
  ['set vlan <vlans> name|type|state|mtu|said <line>', setVlan],
  [
    'set vlan <vlans> state suspend',
    (given, { model }) => (model.inactiveVlans |= (given.ids('vlans') ?? 0n) & ~idRange(1)),
  ],
  ['clear vlan <vlans>', (given, { model }) => declareVlans(model, given.ids('vlans') ?? 0n, false)],
  ['set cam agingtime <vlans> <ageing>', setAgeing],
  [
    `set spantree mode ${[...MODES.keys()].join('|')}`,
    (given, { model }) => (model.protocol = MODES.get(given.choice(...MODES.keys()) ?? '')),
  ],
  ['set spantree mode =mistp|=mistp-pvst+', notModelled('MISTP is not modelled')],
  [
    'set spantree enable|disable [all|<vlans>]',
    (given, context) => {
      const vlans = given.has('all') ? ALL_VLANS : (given.ids('vlans') ?? idRange(1));
      setStp(vlans, given.has('enable'), context);
    },
  ],
  [`set spantree root [secondary] [<vlans>] ${ROOT_TIMES}`, root],
  [`set spantree root [secondary] mst [<instances>] ${ROOT_TIMES}`, root],
  ['clear spantree root [<vlans>]', (given, context) => resetTrees(trees(given, context))],
  ['clear spantree root mst [<instances>]', (given, context) => resetTrees(trees(given, context))],
  ...['[<vlans>]', 'mst [<instances>]'].flatMap((which): Command[] => [
    [
      `set spantree priority <priority> ${which}`,
      (given, context) => setPriority(trees(given, context), given, context),
    ],
    [`set spantree hello <hello> ${which}`, timer('hello')],
    [`set spantree maxage <max-age> ${which}`, timer('max-age')],
    [`set spantree fwddelay <forward-delay> ${which}`, timer('forward-delay')],
  ]),
  ['set spantree uplinkfast enable [rate <rate>] [all-protocols on|off]', enableUplinkFast],
  ['set spantree uplinkfast disable', disableUplinkFast],
  ['clear spantree uplinkfast', clearUplinkFast],
  ['set spantree backbonefast enable|disable', (given, { model }) => (model.backboneFast = given.has('enable'))],
  ['set spantree defaultcostmode short|long', (given, { model }) => (model.costMethod = given.choice('short', 'long'))],
  ['set spantree global-default portfast enable|disable', flag('portfastDefault')],
  ['set spantree global-default|portfast bpdu-guard enable|disable', flag('bpduGuardDefault')],
  ['set spantree global-default|portfast bpdu-filter enable|disable', flag('bpduFilterDefault')],
  ['set spantree global-default loop-guard enable|disable', flag('loopGuardDefault')],
  [
    'set spantree mst config [name <word>] [revision <revision>]',
    (given, context) => {
      const { region } = context.model;
      region.name = regionName(given.text('word'), context) ?? region.name;
      region.revision = given.number('revision') ?? region.revision;
    },
  ],
  ['set spantree mst config commit', noEffect],
  [
    'set spantree mst <instance> vlan <vlans>',
    (given, context) =>
      mapVlans(context.model.region.vlans, given.number('instance') ?? 0, given.ids('vlans') ?? 0n, context),
  ],
  ['set spantree mst maxhops <max-hops>', (given, { model }) => (model.maxHops = given.number('max-hops'))],
  ['set spantree macreduction|bpdu-skewing enable|disable', noEffect],
  // These two concern Token Ring alone.
  ['set spantree portstate|multicast-address <line>', noEffect],
  ['set udld enable [<ports>]', notModelled('UDLD is not modelled, so a one-way link stays up')],
];
