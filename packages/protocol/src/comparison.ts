import type { BridgeId } from '@stplab/wire';
import type { RoleReason, VectorFields } from './status.ts';

const MAX_PATH_COST = 2 ** 32 - 1;

/** Returns a negative number if `a` is the better (lower) id. */
export function compareIds(a: BridgeId, b: BridgeId): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/**
 * Adds a port's cost to a path cost. The sum stops at the 32-bit maximum, because one that wrapped round in a BPDU
 * would make the worst path the best.
 */
export function addCost(pathCost: number, portCost: number): number {
  return Math.min(pathCost + portCost, MAX_PATH_COST);
}

/** Formats a port id as switches show it, such as `128.1`. */
export function formatPortId(portId: number): string {
  return `${(portId & 0xf000) >> 8}.${portId & 0x0fff}`;
}

export type NamedVector = [name: string, fields: VectorFields];

/**
 * Builds the reason for a role from the winning and the losing vector, and finds the first field in which they differ.
 */
export function reasonFromComparison(
  text: string,
  [winnerName, winner]: NamedVector,
  [loserName, loser]: NamedVector,
): RoleReason {
  const decidedBy = winner.find(({ value }, index) => value !== loser[index]?.value)?.field;
  return decidedBy ? { text, comparison: { winner, loser, names: [winnerName, loserName], decidedBy } } : { text };
}
