import { cached, healthy, type Lab } from '@stplab/topology';
import { findLans } from '../lans.ts';
import type { RunningPort } from '../model.ts';

/**
 * Returns the pairs of bridge ports that face each other in the lab with no faults. On a hub, each port is paired with
 * the hub's first bridge port.
 */
export const facingPorts = cached((lab: Lab): [RunningPort, RunningPort][] =>
  [...findLans(healthy(lab)).runningPorts.values()].flat().flatMap((runningPort) => {
    const first = runningPort.lan?.runningPorts[0];
    return first && first !== runningPort ? [[first, runningPort]] : [];
  }),
);
