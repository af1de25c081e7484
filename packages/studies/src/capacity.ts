import { availableParallelism, totalmem } from 'node:os';
import { UsageError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import type { Lab } from '@stplab/topology';

/** A generous estimate of the CPU time that a process needs to wake up, receive a frame and forward it. */
const HOP_CPU_MS = 0.06;
/** The fraction of the machine that labs may use. On a busier machine, frames start to wait for a free core. */
const USABLE_SHARE = 0.5;
/** The most node processes to run for each core. */
const NODES_PER_CORE = 12;
/** The memory to allow for each node's process. */
const NODE_BYTES = 80e6;

/**
 * Returns how many copies of a lab to run in parallel: the number requested, or else as many as fit without distorting
 * each other's timing.
 */
export function jobsFor(lab: Lab, runtime: RuntimeName, requested: number | undefined): number {
  if (lab.externals.length > 0) {
    if ((requested ?? 1) > 1)
      throw new UsageError('copies of this lab cannot run in parallel, because its externals have fixed addresses');
    return 1;
  }
  const cores = availableParallelism();
  if (requested !== undefined || runtime === 'sim') return requested ?? cores;
  const nodes = lab.bridges.length + lab.hosts.length + lab.hubs.length;
  const probesPerMs = lab.probes.reduce((sum, { intervalMs }) => sum + 1 / intervalMs, 0);
  const roundTripHops = 2 * (1 + Math.ceil(lab.bridges.length / 2));
  const limits = [
    (USABLE_SHARE * cores) / (probesPerMs * roundTripHops * HOP_CPU_MS),
    (NODES_PER_CORE * cores) / nodes,
    (USABLE_SHARE * totalmem()) / (NODE_BYTES * nodes),
  ];
  return Math.max(1, Math.floor(Math.min(...limits)));
}
