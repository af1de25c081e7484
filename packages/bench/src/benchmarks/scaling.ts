import { generateLab } from '@stplab/generate';
import type { LabDocument } from '@stplab/topology';
import { BenchLab, BOOT } from '../bench-lab.ts';
import type { BenchmarkResult, Figure } from '../benchmark.ts';
import { Resources } from '../resources.ts';
import { medianAndRange, sampleInTurns } from '../spread.ts';

const ROUNDS = 3;

interface LabSize {
  label: string;
  lab: LabDocument;
  fault: object;
}

function heapBytes(): number {
  if (!globalThis.gc) throw new Error('this benchmark needs node --expose-gc');
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/**
 * Returns the time and memory per event, where an event is a frame that reaches a bridge. The costs cover the whole
 * simulation, from its launch to its last measurement.
 */
async function costPerEvent(
  resources: Resources,
  { lab: document, fault }: LabSize,
): Promise<{ timeUs: number; heapBytes: number }> {
  const heapBefore = heapBytes();
  const startMs = performance.now();
  const lab = resources.keep(await BenchLab.launch(document, 'sim'));
  await lab.runSteps(BOOT, fault);
  const elapsedMs = performance.now() - startMs;
  const { labNodes } = lab.session;
  const statuses = await Promise.all(labNodes.answering.map((name) => labNodes.ask(name, 'status', null)));
  const events = statuses.flatMap((status) => status?.ends ?? []).reduce((sum, { received }) => sum + received, 0);
  return { timeUs: (1000 * elapsedMs) / events, heapBytes: (heapBytes() - heapBefore) / events };
}

async function growth(small: LabSize, large: LabSize): Promise<Figure[]> {
  // Every lab is kept until the end. V8 would free a finished lab at an unpredictable time, which would distort the
  // next lab's figures.
  await using resources = new Resources();
  // This run warms up the code. Otherwise the small size would look slow, and the growth would look smaller than it is.
  await costPerEvent(resources, large);
  const samplesOf = await sampleInTurns([small, large], ROUNDS, (size) => costPerEvent(resources, size));
  const figuresOf = (what: string, unit: string, key: 'timeUs' | 'heapBytes'): Figure[] => {
    const spread = (size: LabSize): ReturnType<typeof medianAndRange> =>
      medianAndRange(samplesOf(size).map((sample) => sample[key]));
    return [
      ...[small, large].map((size) => ({ name: `${size.label}: ${what} per event`, unit, value: spread(size) })),
      { name: `${large.label}: growth in ${what}`, unit: 'times', value: spread(large).median / spread(small).median },
    ];
  };
  return [...figuresOf('time', 'µs', 'timeUs'), ...figuresOf('memory', 'bytes', 'heapBytes')];
}

function campusOf(bridges: number): LabSize {
  const { links = [], ...campus } = generateLab('campus', bridges);
  // The last two links lead to the hosts. They are removed because the cost of the probes would hide the cost of the
  // protocol.
  const lab = { ...campus, hosts: [], probes: [], scenario: [], links: links.slice(0, -2) };
  return { label: `${bridges} bridges`, lab, fault: { cut: ['dist1', 'core1'] } };
}

function triangleOf(vlans: number): LabSize {
  const pairs = [
    ['a', 'b'],
    ['a', 'c'],
    ['b', 'c'],
  ];
  const links = pairs.map((endpoints) => ({ endpoints, trunk: `1-${vlans}` }));
  const lab: LabDocument = { defaults: { protocol: 'rapid-pvst' }, bridges: ['a', 'b', 'c'], links };
  return { label: `${vlans} VLANs`, lab, fault: { cut: ['a', 'b'] } };
}

/** Measures how the simulation's cost per event grows with the number of bridges, and with the number of VLANs. */
export async function scaling(): Promise<BenchmarkResult> {
  const byBridges = await growth(campusOf(100), campusOf(1000));
  return { figures: [...byBridges, ...(await growth(triangleOf(10), triangleOf(100)))] };
}
