import { availableParallelism, totalmem } from 'node:os';
import { UsageError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import type { Lab } from '@stplab/topology';

/** A generous guess at what it costs a process to wake, take a frame and pass it on. */
const HOP_CPU_MS = 0.06;
/** On a machine that is busier than this, frames begin to wait for a core. */
const USABLE_SHARE = 0.5;
const NODES_PER_CORE = 12;
const NODE_BYTES = 80e6;

/** How many copies of a lab run side by side: as many as asked, or as many as leave each other's timing alone. */
export function jobsFor(lab: Lab, runtime: RuntimeName, asked: number | undefined): number {
  if (lab.externals.length > 0) {
    if ((asked ?? 1) > 1)
      throw new UsageError("copies of this lab cannot run side by side: they would share its externals' addresses");
    return 1;
  }
  const cores = availableParallelism();
  if (asked !== undefined || runtime === 'sim') return asked ?? cores;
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
