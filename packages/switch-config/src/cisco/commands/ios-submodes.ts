// The IOS commands of the MST and VLAN configuration modes. Each command is a syntax and a handler. In a syntax, `a|b`
// is a choice, `[…]` is optional, `<name>` is a parameter, `=word` cannot be abbreviated, and `^` means that the
// command has a `no` form, in which the words after the `^` are optional.

import { ALL_VLANS, idRange } from '../../id-set.ts';
import type { CommandArgs } from '../grammar/command-args.ts';
import type { MstRegion } from '../model.ts';
import { type Command, type CommandHandler, type Context, ignore, notModelled } from './command.ts';
import { mapVlans, regionName } from './shared-effects.ts';

function regionHandler(effect: (region: MstRegion, args: CommandArgs, context: Context) => void): CommandHandler {
  return (args, context) => {
    if (context.mode.kind === 'mst') effect(context.mode.pending, args, context);
  };
}

export const IOS_MST: readonly Command[] = [
  ['name ^ <line>', regionHandler((region, args, context) => (region.name = regionName(args.text('line'), context)))],
  ['revision ^ <revision>', regionHandler((region, args) => (region.revision = args.number('revision')))],
  [
    'instance <instance> ^ vlan <vlans>',
    regionHandler(({ vlans }, args, context) => {
      const instance = Number(args.values.get('instance'));
      const listedVlans = args.ids('vlans') ?? ALL_VLANS;
      if (args.isPositiveForm) mapVlans(vlans, instance, listedVlans, context);
      else mapVlans(vlans, 0, listedVlans & (vlans.get(instance) ?? 0n), context);
    }),
  ],
  [
    'abort',
    regionHandler((region, _, context) => {
      Object.assign(region, { name: undefined, revision: undefined }, context.model.region);
      context.enter({ kind: 'global' });
    }),
  ],
];

const setActive: CommandHandler = (args, { model, mode }) => {
  if (mode.kind !== 'vlan') return;
  const inactive = args.choice('shutdown', 'suspend') !== undefined;
  model.inactiveVlans = inactive ? model.inactiveVlans | (mode.vlans & ~idRange(1)) : model.inactiveVlans & ~mode.vlans;
};

export const IOS_VLAN: readonly Command[] = [
  ['name ^ <line>', ignore],
  ['shutdown ^', setActive],
  ['state ^ active|suspend', setActive],
  ['private-vlan ^ <line>', notModelled('private VLANs are not modelled, so this is a plain VLAN')],
];

export const IOS_EXIT_COMMANDS: readonly Command[] = [['exit|end', (_, context) => context.enter({ kind: 'global' })]];
