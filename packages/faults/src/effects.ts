// An action is a fault applied to one target. A condition is the state in which faults leave a link or a bridge.
import { type LinkCondition, type NodeCondition, SIDES } from './conditions.ts';
import type { CarrierChange } from './fault.ts';
import { type FaultAction, faultOf } from './table.ts';

/** Returns a link's condition once a fault has acted on it. */
export function linkConditionAfter(before: LinkCondition, action: FaultAction): LinkCondition {
  const fault = faultOf(action);
  if (fault.target === 'bridge') return before;
  if (fault.target === 'link') return fault.effect(before, action);
  const after: LinkCondition = { ...before, silent: [...before.silent], impairments: [...before.impairments] };
  for (const side of 'from' in action && action.from !== null ? [action.from] : SIDES) {
    const direction = fault.effect({ silent: before.silent[side], impairments: before.impairments[side] }, action);
    after.silent[side] = direction.silent;
    after.impairments[side] = direction.impairments;
  }
  return after;
}

/** Returns a bridge's condition once a fault has acted on it. A bridge that is running has none. */
export function nodeConditionAfter(before: NodeCondition | undefined, action: FaultAction): NodeCondition | undefined {
  const fault = faultOf(action);
  return fault.target === 'bridge' ? fault.effect(before, action) : before;
}

/** Returns the changes of carrier that follow a fault's first drop of carrier. Most faults have none. */
export function carrierChangesOf(action: FaultAction): CarrierChange[] {
  return faultOf(action).carrierChanges?.(action) ?? [];
}
