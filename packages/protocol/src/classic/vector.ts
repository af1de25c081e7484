import type { BridgeId } from '@stplab/wire';
import { addCost, compareIds } from '../comparison.ts';

/** The priority vector of a Config BPDU, with its fields in the order in which they are compared. Lower is better. */
export interface Vector {
  rootId: BridgeId;
  rootPathCost: number;
  bridgeId: BridgeId;
  portId: number;
}

/** Compares two vectors without their port ids. */
export function compareSenders(a: Vector, b: Vector): number {
  return compareIds(a.rootId, b.rootId) || a.rootPathCost - b.rootPathCost || compareIds(a.bridgeId, b.bridgeId);
}

export function compareVectors(a: Vector, b: Vector): number {
  return compareSenders(a, b) || a.portId - b.portId;
}

/** Returns the vector with the receiving port's cost added. */
export function throughPort({ rootId, rootPathCost, bridgeId, portId }: Vector, cost: number): Vector {
  return { rootId, rootPathCost: addCost(rootPathCost, cost), bridgeId, portId };
}
