import { ALL_VLANS, hasId, idRange, type IdSet, idsOf, runsOf } from '../../id-set.ts';
import type { Given } from '../grammar/given.ts';
import { PRIORITY_STEP, type SwitchModel, TIMERS, type TreeValues } from '../model.ts';
import type { Context, Effect } from './command.ts';

const PORT_PRIORITY_STEP = 16;
const DEFAULT_AGEING_S = 300;

/** A wider range, such as `1-1005`, means whichever VLANs exist. */
const WIDEST_MENTION = 16;

/** Every Catalyst has these, for FDDI and Token Ring. They carry no Ethernet. */
const LEGACY_VLANS = idRange(1002, 1005);

/** The trees that a command addresses. */
export interface Trees {
  values: TreeValues;
  ids: IdSet;
}

export const CIST = idRange(0);

export function mentionVlans(model: SwitchModel, vlans: IdSet): void {
  for (const [first, last] of runsOf(vlans)) {
    if (last - first < WIDEST_MENTION) model.mentionedVlans |= idRange(first, last) & ~LEGACY_VLANS;
  }
}

export function vlanTrees(context: Context, ids: IdSet): Trees {
  const { model } = context;
  mentionVlans(model, ids);
  if ((model.protocol === 'stp' || model.protocol === 'rstp') && !hasId(ids, 1)) {
    context.warn(`${model.protocol} runs one tree for all VLANs, which takes the settings of VLAN 1`);
  }
  return { values: model.byVlan, ids };
}

function roundDown(value: number, step: number, what: string, context: Context): number {
  const rounded = value - (value % step);
  if (rounded !== value) context.warn(`a ${what} is a multiple of ${step}; the next below is ${rounded}`);
  return rounded;
}

export function portPriority(value: number | undefined, context: Context): number | undefined {
  return value === undefined ? undefined : roundDown(value, PORT_PRIORITY_STEP, 'port priority', context);
}

export function limited(value: number | undefined, least: number, most: number, context: Context): number | undefined {
  if (value === undefined) return undefined;
  const nearest = Math.min(Math.max(value, least), most);
  if (nearest !== value) context.warn(`the standard's range is ${least} to ${most}; the nearest is ${nearest}`);
  return nearest;
}

export function setPriority({ values, ids }: Trees, given: Given, context: Context): void {
  const typed = given.number('priority');
  const step = context.model.protocol === 'stp' ? 1 : PRIORITY_STEP;
  const value = typed === undefined ? undefined : roundDown(typed, step, 'bridge priority', context);
  values.priority.push({ ids, value });
}

export function setTimer({ values, ids }: Trees, timer: (typeof TIMERS)[number], given: Given, context: Context): void {
  values[timer].push({ ids, value: given.number(timer) });
  context.model.lines.timers = context.line;
}

/** Gives each tree the priority, or less where a running root would beat it. */
export function claimRoot({ values, ids }: Trees, priority: number, context: Context): void {
  values.priority.push({ ids, value: priority });
  if (!context.live) return;
  for (const tree of idsOf(ids)) {
    const rival = context.live.rivalPriority(tree);
    if (rival === undefined || rival > priority) continue;
    if (rival < PRIORITY_STEP) context.warn(`the root of tree ${tree} has priority ${rival}, which cannot be beaten`);
    else values.priority.push({ ids: idRange(tree), value: (Math.ceil(rival / PRIORITY_STEP) - 1) * PRIORITY_STEP });
  }
}

/** The timers that `diameter` stands for. With a hello of 2 s, 7 gives the defaults, and 3 gives 12 s and 9 s. */
export function setTimersByDiameter({ values, ids }: Trees, given: Given, context: Context): void {
  const diameter = given.number('diameter') ?? 7;
  const hello = given.number('hello') ?? 2;
  values.hello.push({ ids, value: hello });
  values['max-age'].push({ ids, value: limited(4 * hello + 2 * diameter - 2, 6, 40, context) });
  values['forward-delay'].push({ ids, value: limited(Math.ceil((4 * hello + 3 * diameter) / 2), 4, 30, context) });
  context.model.lines.timers = context.line;
}

export function resetTrees({ values, ids }: Trees): void {
  for (const key of ['priority', ...TIMERS] as const) values[key].push({ ids, value: undefined });
}

export function setStp(vlans: IdSet, on: boolean, { model, line }: Context): void {
  model.vlansWithoutStp = on ? model.vlansWithoutStp & ~vlans : model.vlansWithoutStp | vlans;
  if (!on) model.lines['no-stp'] = line;
}

export function declareVlans(model: SwitchModel, vlans: IdSet, exist: boolean): void {
  model.declaredVlans = exist ? model.declaredVlans | (vlans & ~LEGACY_VLANS) : model.declaredVlans & ~vlans;
  model.inactiveVlans = exist ? model.inactiveVlans & ~vlans : model.inactiveVlans | (vlans & ~idRange(1));
}

/** Moves the VLANs to an instance; 0 is the CIST. */
export function mapVlans(map: Map<number, IdSet>, instance: number, vlans: IdSet, context: Context): void {
  if (instance !== 0 && !map.has(instance) && map.size >= 64) return context.warn('a region has at most 64 instances');
  for (const [other, held] of map) {
    if ((held & ~vlans) === 0n) map.delete(other);
    else map.set(other, held & ~vlans);
  }
  if (instance !== 0) map.set(instance, (map.get(instance) ?? 0n) | vlans);
}

export function regionName(name: string | undefined, context: Context): string | undefined {
  const bare = name?.replace(/^"(.*)"$/, '$1');
  if (bare === undefined || Buffer.byteLength(bare) <= 32) return bare;
  context.warn('the name of a region has at most 32 bytes');
  return undefined;
}

export const setAgeing: Effect = (given, context) => {
  const seconds = given.number('ageing');
  const vlans = given.ids('vlans') ?? ALL_VLANS;
  if (!hasId(vlans, 1)) {
    const differs = seconds !== undefined && seconds !== (context.model.ageingS ?? DEFAULT_AGEING_S);
    if (differs) context.warn('a bridge has one ageing time, that of VLAN 1');
    return;
  }
  // Zero turns ageing off, and no lab lasts as long as the longest time.
  context.model.ageingS = limited(seconds === 0 ? 1_000_000 : seconds, 10, 1_000_000, context);
};

export const setVtpMode: Effect = (given, { model }) => {
  model.listsOwnVlans = given.choice('transparent', 'off') !== undefined;
};

export const islTrunk: Effect = (given, context) => {
  if (given.choice('isl')) context.warn('ISL is not modelled, so a trunk runs 802.1Q');
};
