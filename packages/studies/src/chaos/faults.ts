import type { Random } from '@stplab/clock';
import { UsageError } from '@stplab/errors';
import { actionOf, CHAOS_KINDS, type ChaosKindName } from '@stplab/faults';
import type { Action, Lab } from '@stplab/topology';
import { innerLinks } from '../inner-links.ts';

/**
 * The kinds of fault that `chaos` can choose from. Besides the ordinary faults, `priority` changes a bridge's priority,
 * and `silent-restore` allows a black hole or a freeze to end without first dropping carrier.
 */
export type FaultKind = ChaosKindName | 'priority' | 'silent-restore';

export const FAULT_KINDS: readonly FaultKind[] = [...CHAOS_KINDS.map(({ name }) => name), 'priority', 'silent-restore'];
export const DEFAULT_FAULTS: readonly FaultKind[] = CHAOS_KINDS.filter(({ isDefault }) => isDefault).map(
  ({ name }) => name,
);

export type DrawAction = (random: Random) => Action;

/**
 * Returns a function that picks a fault of this kind and its target at random. Returns undefined if the kind is not
 * itself a fault, or if the lab has no target for it.
 */
export function randomFaultGenerator(lab: Lab, name: FaultKind): DrawAction | undefined {
  const anyBridge = (random: Random): string => random.pick(lab.bridges).name;
  if (name === 'priority') {
    return (random) => ({ kind: 'set', bridge: anyBridge(random), to: { priority: 4096 * random.below(16) } });
  }
  const kind = CHAOS_KINDS.find((each) => each.name === name);
  if (!kind) return undefined;
  const { fault, draw } = kind;
  if (fault.target === 'bridge') return (random) => actionOf(fault, { bridge: anyBridge(random) }, draw(random));
  const links = innerLinks(lab);
  return links.length > 0 ? (random) => actionOf(fault, { link: random.pick(links).index }, draw(random)) : undefined;
}

/** Returns the kinds in a fixed order, so that a seed means the same however the user listed them. */
export function readFaultKinds(names: readonly string[]): FaultKind[] {
  const unknown = names.find((name) => !FAULT_KINDS.some((kind) => kind === name));
  if (unknown !== undefined)
    throw new UsageError(`"${unknown}" is not a kind of fault; the kinds are ${FAULT_KINDS.join(', ')}`);
  const kinds = FAULT_KINDS.filter((kind) => names.includes(kind));
  if (kinds.every((kind) => kind === 'silent-restore'))
    throw new UsageError('name at least one fault, such as cut or blackhole');
  return kinds;
}
