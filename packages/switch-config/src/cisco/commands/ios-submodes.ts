import { ALL_VLANS, idRange } from '../../id-set.ts';
import type { Given } from '../grammar/given.ts';
import type { MstRegion } from '../model.ts';
import { type Command, type Context, type Effect, noEffect, notModelled } from './command.ts';
import { mapVlans, regionName } from './shared-effects.ts';

function inRegion(effect: (region: MstRegion, given: Given, context: Context) => void): Effect {
  return (given, context) => {
    if (context.mode.kind === 'mst') effect(context.mode.pending, given, context);
  };
}

export const IOS_MST: readonly Command[] = [
  ['name ^ <line>', inRegion((region, given, context) => (region.name = regionName(given.text('line'), context)))],
  ['revision ^ <revision>', inRegion((region, given) => (region.revision = given.number('revision')))],
  [
    'instance <instance> ^ vlan <vlans>',
    inRegion(({ vlans }, given, context) => {
      const instance = Number(given.values.get('instance'));
      const listed = given.ids('vlans') ?? ALL_VLANS;
      if (given.on) mapVlans(vlans, instance, listed, context);
      else mapVlans(vlans, 0, listed & (vlans.get(instance) ?? 0n), context);
    }),
  ],
  [
    'abort',
    inRegion((region, _, context) => {
      Object.assign(region, { name: undefined, revision: undefined }, context.model.region);
      context.enter({ kind: 'global' });
    }),
  ],
];

const setActive: Effect = (given, { model, mode }) => {
  if (mode.kind !== 'vlan') return;
  const inactive = given.choice('shutdown', 'suspend') !== undefined;
  model.inactiveVlans = inactive ? model.inactiveVlans | (mode.vlans & ~idRange(1)) : model.inactiveVlans & ~mode.vlans;
};

export const IOS_VLAN: readonly Command[] = [
  ['name ^ <line>', noEffect],
  ['shutdown ^', setActive],
  ['state ^ active|suspend', setActive],
  ['private-vlan ^ <line>', notModelled('private VLANs are not modelled, so this is a plain VLAN')],
];

export const IOS_LEAVE: readonly Command[] = [['exit|end', (_, context) => context.enter({ kind: 'global' })]];
