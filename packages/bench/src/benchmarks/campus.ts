import { generateLab } from '@stplab/generate';
import type { LabEvent, StepResult } from '@stplab/measure';
import { farEnd, type Lab, linksOf } from '@stplab/topology';
import { BenchLab, BOOT } from '../bench-lab.ts';
import type { BenchmarkResult, Figure } from '../benchmark.ts';
import { pssMb } from '../process-usage.ts';

const BRIDGES = 250;
const HELLO_MS = 2000;

/**
 * Counts the times that a port's BPDU information aged out because the sending bridge got too little CPU time.
 * Information also ages out when the sending port has taken another role and correctly stops sending, so only senders
 * that have been designated for a whole hello time are counted. Such a port must have sent a BPDU, and on these links
 * only a lack of CPU time can delay a BPDU.
 */
function ageOutsFromCpuStarvation(lab: Lab, events: readonly LabEvent[]): number {
  const designatedSinceMs = new Map<string, number>();
  let count = 0;
  for (const event of events) {
    if (event.type === 'port') {
      const key = `${event.node}:${event.port}`;
      if (event.role !== 'designated') designatedSinceMs.delete(key);
      else if (!designatedSinceMs.has(key)) designatedSinceMs.set(key, event.atMs);
    } else if (event.type === 'note' && event.note === 'info-aged-out') {
      const senders = linksOf(lab, event.node)
        .filter(({ link, side }) => link.ends[side].port === event.port)
        .map(farEnd);
      const isOverdue = (key: string): boolean => (designatedSinceMs.get(key) ?? Infinity) < event.atMs - HELLO_MS;
      if (senders.some(({ node, port }) => isOverdue(`${node}:${port}`))) count++;
    }
  }
  return count;
}

function stepFigures(name: string, step: StepResult | undefined): Figure[] {
  return [
    { name: `${name}: convergence`, unit: 'ms', value: step?.convergenceMs ?? NaN },
    { name: `${name}: outage`, unit: 'ms', value: step?.probes[0]?.outageMs ?? NaN },
    { name: `${name}: loops`, unit: '', value: step?.loops ?? NaN },
    { name: `${name}: latest timer`, unit: 'ms', value: step?.quality?.timerLatenessMs ?? NaN },
  ];
}

/** Boots a large campus with one process for each bridge, kills its root bridge, and measures both steps. */
export async function campus(): Promise<BenchmarkResult> {
  const startMs = performance.now();
  await using lab = await BenchLab.launch(generateLab('campus', BRIDGES));
  const readyS = (performance.now() - startMs) / 1000;
  const batches: LabEvent[][] = [];
  lab.session.on('recorded', (events) => batches.push(events));
  await lab.runSteps(BOOT, { kill: 'core1' });
  const [boot, kill] = lab.steps;
  const memoryMb = lab.bridgePids.reduce((sum, pid) => sum + pssMb(pid), 0);
  return {
    figures: [
      { name: `${BRIDGES} bridges started and wired`, unit: 's', value: readyS },
      ...stepFigures('boot', boot),
      ...stepFigures('root killed', kill),
      {
        name: 'BPDUs aged out for lack of processor time',
        unit: '',
        value: ageOutsFromCpuStarvation(lab.lab, batches.flat()),
      },
      { name: 'PSS of all bridges', unit: 'MB', value: memoryMb },
    ],
  };
}
