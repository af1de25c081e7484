import type { Protocol } from '@stplab/node/model';
import { ALL_VLANS, idRange } from '../../id-set.ts';
import { interfaceKey, isBridgedName } from '../../interface-name.ts';
import type { Given } from '../grammar/given.ts';
import { DEFAULT_UPLINKFAST_RATE, emptyPort } from '../model.ts';
import { type Command, type Context, type Effect, noEffect, notModelled } from './command.ts';
import {
  CIST,
  claimRoot,
  declareVlans,
  limited,
  mentionVlans,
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

const PRIMARY_PRIORITY = 24576;
const SECONDARY_PRIORITY = 28672;

const MODES = new Map<string, Protocol>([
  ['pvst', 'pvst'],
  ['rapid-pvst', 'rapid-pvst'],
  ['mst', 'mstp'],
  ['mstp', 'mstp'],
  ['rstp', 'rstp'],
  ['stp', 'stp'],
  ['none', 'none'],
]);

const ROOT = 'root ^ primary|secondary [diameter <diameter> [hello-time <hello>]]';
const VLAN = 'spanning-tree vlan <vlans>';
const BRIDGE_ASSURANCE = notModelled('Bridge Assurance is not modelled');

function vlans(given: Given, context: Context): Trees {
  return vlanTrees(context, given.ids('vlans') ?? ALL_VLANS);
}

function instances(given: Given, { model }: Context): Trees {
  return { values: model.byInstance, ids: given.ids('instances') ?? CIST };
}

function root(trees: Trees, timed: Trees, given: Given, context: Context): void {
  if (!given.on) return resetTrees(trees);
  if (given.has('primary')) claimRoot(trees, PRIMARY_PRIORITY, context);
  else trees.values.priority.push({ ids: trees.ids, value: SECONDARY_PRIORITY });
  if (given.has('diameter')) setTimersByDiameter(timed, given, context);
}

function timerCommands(prefix: string, trees: typeof vlans): Command[] {
  return [
    [`${prefix} hello-time ^ <hello>`, (given, context) => setTimer(trees(given, context), 'hello', given, context)],
    [`${prefix} max-age ^ <max-age>`, (given, context) => setTimer(trees(given, context), 'max-age', given, context)],
    [
      `${prefix} forward-time ^ <forward-delay>`,
      (given, context) => setTimer(trees(given, context), 'forward-delay', given, context),
    ],
  ];
}

function flag(key: 'portfastDefault' | 'bpduGuardDefault' | 'bpduFilterDefault' | 'loopGuardDefault'): Effect {
  return (given, { model }) => (model[key] = given.on);
}

function rangeName({ values }: Given): string {
  return values.get('word')?.toLowerCase() ?? '';
}

const selectInterfaces: Effect = (given, context) => {
  const names = given.has('macro') ? context.model.portRanges.get(rangeName(given)) : given.ports();
  if (!names) {
    context.warn('no such range is defined, so the lines below it are left out');
    return context.enter({ kind: 'other' });
  }
  if (!names.every(isBridgedName)) {
    const vlan = Number(/^vl[a-z]*(\d+)$/i.exec(names[0] ?? '')?.[1]);
    if (vlan >= 1 && given.on) mentionVlans(context.model, idRange(vlan) & ALL_VLANS);
    if (context.live) context.warn('only bridge ports are modelled');
    return context.enter({ kind: 'other' });
  }
  const ports = context.ports(names);
  if (given.on) return context.enter({ kind: 'interface', names });
  for (const { name, line } of ports) context.model.ports.set(interfaceKey(name), emptyPort(name, line));
};

export const IOS_GLOBAL: readonly Command[] = [
  ['hostname ^ <word>', (given, { model }) => (model.hostname = given.text('word')?.replaceAll('"', ''))],
  ['interface [range] <interfaces> ^', selectInterfaces],
  ['interface range =macro <word>', selectInterfaces],
  [
    '=define interface-range <word> <interfaces>',
    (given, { model }) => model.portRanges.set(rangeName(given), given.ports()),
  ],
  ['vlan dot1q tag native ^', notModelled('the native VLAN is sent untagged')],
  [
    'vlan <vlans> ^ [name <line>]',
    (given, context) => {
      const ids = given.ids('vlans') ?? 0n;
      declareVlans(context.model, ids, given.on);
      if (given.on) context.enter({ kind: 'vlan', vlans: ids });
    },
  ],
  ['vtp mode ^ server|client|transparent|off [vlan]', setVtpMode],
  ['mac address-table aging-time ^ <ageing> [vlan <vlans>]', setAgeing],
  ['=mac-address-table aging-time ^ <ageing> [vlan <vlans>]', setAgeing],
  [
    'spanning-tree mode ^ pvst|rapid-pvst|mst|=mstp|=rstp|=stp|=none',
    (given, { model }) => (model.protocol = MODES.get(given.choice(...MODES.keys()) ?? '')),
  ],
  [`${VLAN} ^`, (given, context) => setStp(given.ids('vlans') ?? 0n, given.on, context)],
  [`${VLAN} priority ^ <priority>`, (given, context) => setPriority(vlans(given, context), given, context)],
  [
    `${VLAN} ${ROOT}`,
    (given, context) => {
      const trees = vlans(given, context);
      root(trees, trees, given, context);
    },
  ],
  ...timerCommands(VLAN, vlans),
  [
    'spanning-tree priority ^ <priority>',
    (given, context) => {
      for (const trees of [vlans, instances]) setPriority(trees(given, context), given, context);
    },
  ],
  [
    `spanning-tree ${ROOT}`,
    (given, context) => {
      for (const trees of [vlans(given, context), instances(given, context)]) root(trees, trees, given, context);
    },
  ],
  [
    'spanning-tree mst configuration ^',
    (given, context) => {
      if (given.on) context.enter({ kind: 'mst', pending: structuredClone(context.model.region) });
      else context.model.region = { vlans: new Map() };
    },
  ],
  [
    'spanning-tree mst <instances> priority ^ <priority>',
    (given, context) => setPriority(instances(given, context), given, context),
  ],
  [
    `spanning-tree mst <instances> ${ROOT}`,
    (given, context) => {
      const trees = instances(given, context);
      if (given.has('diameter') && !(trees.ids & CIST)) context.warn('only instance 0 takes a diameter');
      root(trees, { ...trees, ids: trees.ids & CIST }, given, context);
    },
  ],
  ...timerCommands('spanning-tree mst', instances),
  ['spanning-tree mst max-hops ^ <max-hops>', (given, { model }) => (model.maxHops = given.number('max-hops'))],
  ['spanning-tree mst simulate pvst global ^', (given, { model }) => (model.pvstSimulation = !given.has('no'))],
  [
    'spanning-tree pathcost method ^ short|long',
    (given, { model }) => (model.costMethod = given.choice('short', 'long')),
  ],
  [
    'spanning-tree transmit hold-count ^ <hold-count>',
    (given, context) => (context.model.txHoldCount = limited(given.number('hold-count'), 1, 10, context)),
  ],
  [
    'no|default spanning-tree uplinkfast max-update-rate [<rate>]',
    (_, { model }) => (model.uplinkFast &&= { framesPerS: DEFAULT_UPLINKFAST_RATE }),
  ],
  [
    'spanning-tree uplinkfast ^ [max-update-rate <rate>]',
    (given, { model }) => {
      const framesPerS = given.number('rate') ?? DEFAULT_UPLINKFAST_RATE;
      model.uplinkFast = given.on ? { framesPerS } : undefined;
    },
  ],
  ['spanning-tree backbonefast ^', (given, { model }) => (model.backboneFast = given.on)],
  ['spanning-tree portfast [edge] default ^', flag('portfastDefault')],
  ['spanning-tree portfast [edge] bpduguard ^ [default]', flag('bpduGuardDefault')],
  ['spanning-tree portfast [edge] bpdufilter ^ [default]', flag('bpduFilterDefault')],
  ['spanning-tree portfast normal default ^', (_, { model }) => (model.portfastDefault = false)],
  ['spanning-tree portfast network default ^', BRIDGE_ASSURANCE],
  ['spanning-tree bridge assurance ^', BRIDGE_ASSURANCE],
  ['spanning-tree loopguard default ^', flag('loopGuardDefault')],
  ['spanning-tree extend system-id', noEffect],
  ['no spanning-tree extend system-id', (_, context) => context.warn('a bridge id always holds the VLAN')],
  ['spanning-tree logging ^', noEffect],
  ['spanning-tree optimize bpdu transmission ^', noEffect],
  ['spanning-tree etherchannel guard misconfig ^', notModelled('EtherChannel guard is not modelled')],
  [
    'errdisable recovery cause all|bpduguard ^',
    notModelled('a port that BPDU guard has closed stays closed until its link goes down'),
  ],
  ['udld enable|aggressive ^', notModelled('UDLD is not modelled, so a one-way link stays up')],
];
