import type { Lab } from '@stplab/topology';
import { depthForTimers } from './depth.ts';
import {
  mixedCostMethods,
  mixedPvstSimulation,
  partialBackboneFast,
  portFastTowardsBridges,
  uplinkFastInTransit,
} from './features.ts';
import { idleKeys } from './idle-keys.ts';
import { unlinkedBridges } from './islands.ts';
import { regionMismatches } from './regions.ts';
import { cutOffVlans, vlanMismatches } from './vlans.ts';

const CHECKS = [
  unlinkedBridges,
  regionMismatches,
  vlanMismatches,
  cutOffVlans,
  portFastTowardsBridges,
  uplinkFastInTransit,
  partialBackboneFast,
  mixedCostMethods,
  mixedPvstSimulation,
  depthForTimers,
  idleKeys,
];

/** Mistakes of design in a valid lab, before any step. `Lab.warnings` are not among them. */
export function designWarnings(lab: Lab): string[] {
  return CHECKS.flatMap((check) => check(lab));
}
