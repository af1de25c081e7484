import { generateLab } from '@stplab/generate';
import type { LabDocument } from '@stplab/topology';
import { BenchLab } from '../bench-lab.ts';
import type { Figure, Outcome } from '../benchmark.ts';
import { Rig } from '../rig.ts';
import { spreadOf, takeTurns } from '../spread.ts';

const ROUNDS = 3;

interface Size {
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

/** An event is a frame that reaches a bridge. The costs are the whole simulation's, from launch to the last figure. */
async function costPerEvent(rig: Rig, { lab: document, fault }: Size): Promise<{ timeUs: number; heapBytes: number }> {
  const heapBefore = heapBytes();
  const startMs = performance.now();
  const lab = rig.keep(await BenchLab.launch(document, 'sim'));
  await lab.play(null, fault);
  const elapsedMs = performance.now() - startMs;
  const { fleet } = lab.session;
  const statuses = await Promise.all(fleet.answering.map((name) => fleet.ask(name, 'status', null)));
  const events = statuses.flatMap((status) => status?.ends ?? []).reduce((sum, { received }) => sum + received, 0);
  return { timeUs: (1000 * elapsedMs) / events, heapBytes: (heapBytes() - heapBefore) / events };
}

async function growth(small: Size, large: Size): Promise<Figure[]> {
  // Every lab is kept to the end. V8 frees an ended one when it pleases, which would count against the next.
  await using rig = new Rig();
  // Cold code would make the small size look dear, and so the growth look small.
  await costPerEvent(rig, large);
  const samplesOf = await takeTurns([small, large], ROUNDS, (size) => costPerEvent(rig, size));
  const figuresOf = (what: string, unit: string, key: 'timeUs' | 'heapBytes'): Figure[] => {
    const spread = (size: Size): ReturnType<typeof spreadOf> => spreadOf(samplesOf(size).map((sample) => sample[key]));
    return [
      ...[small, large].map((size) => ({ name: `${size.label}: ${what} per event`, unit, value: spread(size) })),
      { name: `${large.label}: growth in ${what}`, unit: 'times', value: spread(large).median / spread(small).median },
    ];
  };
  return [...figuresOf('time', 'µs', 'timeUs'), ...figuresOf('memory', 'bytes', 'heapBytes')];
}

function campusOf(bridges: number): Size {
  const { links = [], ...campus } = generateLab('campus', bridges);
  // The last two links are the hosts', whose probes would drown the protocol's cost.
  const lab = { ...campus, hosts: [], probes: [], scenario: [], links: links.slice(0, -2) };
  return { label: `${bridges} bridges`, lab, fault: { cut: ['dist1', 'core1'] } };
}

function triangleOf(vlans: number): Size {
  const pairs = [
    ['a', 'b'],
    ['a', 'c'],
    ['b', 'c'],
  ];
  const links = pairs.map((endpoints) => ({ endpoints, trunk: `1-${vlans}` }));
  const lab: LabDocument = { defaults: { protocol: 'rapid-pvst' }, bridges: ['a', 'b', 'c'], links };
  return { label: `${vlans} VLANs`, lab, fault: { cut: ['a', 'b'] } };
}

export async function scaling(): Promise<Outcome> {
  const byBridges = await growth(campusOf(100), campusOf(1000));
  return { figures: [...byBridges, ...(await growth(triangleOf(10), triangleOf(100)))] };
}
