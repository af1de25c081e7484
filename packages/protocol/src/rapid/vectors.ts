import type { BridgeId } from '@stplab/wire';
import { compareIds } from '../comparison.ts';

/**
 * A priority vector. In an MSTI, the first two components are `NO_ROOT` and 0. RSTP is treated as MSTP with every
 * bridge in a region of its own, so the regional root is the designated bridge, and the internal cost is 0.
 */
export interface PriorityVector {
  readonly rootId: BridgeId;
  readonly externalCost: number;
  readonly regionalRootId: BridgeId;
  readonly internalCost: number;
  readonly designatedBridgeId: BridgeId;
  readonly designatedPortId: number;
}

/** The timer values that a BPDU carries. An MSTI uses only `remainingHops`, and leaves the rest at 0. */
export interface Times {
  readonly messageAgeS: number;
  readonly maxAgeS: number;
  readonly forwardDelayS: number;
  readonly helloTimeS: number;
  readonly remainingHops: number;
}

export const NO_ROOT: BridgeId = '';
export const PORT_NUMBER_MASK = 0x0fff;

/** Returns a negative number if `a` is the better vector. */
export function compareVectors(a: PriorityVector, b: PriorityVector): number {
  return (
    compareIds(a.rootId, b.rootId) ||
    a.externalCost - b.externalCost ||
    compareIds(a.regionalRootId, b.regionalRootId) ||
    a.internalCost - b.internalCost ||
    compareIds(a.designatedBridgeId, b.designatedBridgeId) ||
    a.designatedPortId - b.designatedPortId
  );
}

/** Whether two bridge ids have the same MAC address, which a bridge keeps when its priority changes. */
export function sameAddress(a: BridgeId, b: BridgeId): boolean {
  return a.endsWith(b.slice(b.indexOf('.')));
}

export function sameSender(a: PriorityVector, b: PriorityVector): boolean {
  return (
    ((a.designatedPortId ^ b.designatedPortId) & PORT_NUMBER_MASK) === 0 &&
    sameAddress(a.designatedBridgeId, b.designatedBridgeId)
  );
}

export function sameTimes(a: Times, b: Times): boolean {
  return (
    a.messageAgeS === b.messageAgeS &&
    a.maxAgeS === b.maxAgeS &&
    a.forwardDelayS === b.forwardDelayS &&
    a.helloTimeS === b.helloTimeS &&
    a.remainingHops === b.remainingHops
  );
}

export function mstiTimes(remainingHops: number): Times {
  return { messageAgeS: 0, maxAgeS: 0, forwardDelayS: 0, helloTimeS: 0, remainingHops };
}
