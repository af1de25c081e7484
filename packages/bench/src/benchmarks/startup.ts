import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import type { LabDocument } from '@stplab/topology';
import pLimit from 'p-limit';
import { BenchLab, BOOT } from '../bench-lab.ts';
import type { BenchmarkResult } from '../benchmark.ts';
import { cpuMs, pssMb } from '../process-usage.ts';
import { Program } from '../program.ts';
import { medianAndRange, sampleInTurns } from '../spread.ts';

const BRIDGES = 50;
const ROUNDS = 3;
const IDLE_SAMPLES = 5;
/**
 * The length of one sample. It is a whole number of hello times, so that each sample covers the same number of BPDUs.
 */
const IDLE_SAMPLE_MS = 4000;
/** The time to wait after the boot. V8 compacts the orchestrator's heap about 8 s after it becomes idle. */
const SETTLE_MS = 10_000;

/**
 * Returns a lab in which every bridge has four ports: two to its neighbours on a ring, and two to the bridges seven
 * places away.
 */
function fourPortLab(): LabDocument {
  const name = (index: number): string => `sw${index % BRIDGES}`;
  const indexes = [...Array(BRIDGES).keys()];
  const links = indexes.flatMap((index) => [1, 7].map((stride) => [name(index), name(index + stride)]));
  return { name: 'four-ports', bridges: indexes.map(name), links };
}

/** Starts the baseline: as many Node.js processes as the lab has bridges, which only load a bridge's libraries. */
async function startBareProcesses(): Promise<AsyncDisposable & { pids: number[] }> {
  // This starts as many processes at a time as stplab's `process` runtime does.
  const limitStarts = pLimit(2 * availableParallelism());
  const programs = await Promise.all(
    Array.from({ length: BRIDGES }, () => limitStarts(() => Program.start('bare.cjs'))),
  );
  return {
    pids: programs.map(({ pid }) => pid),
    async [Symbol.asyncDispose]() {
      await Promise.all(programs.map((program) => program[Symbol.asyncDispose]()));
    },
  };
}

export async function startup(): Promise<BenchmarkResult> {
  const startLab = (): Promise<AsyncDisposable> => BenchLab.launch(fourPortLab());
  const samplesOf = await sampleInTurns([startLab, startBareProcesses], ROUNDS, async (start) => {
    const startMs = performance.now();
    await using started = await start();
    return (performance.now() - startMs) / 1000;
  });
  const [ours, bare] = [medianAndRange(samplesOf(startLab)), medianAndRange(samplesOf(startBareProcesses))];
  return {
    figures: [
      { name: `${BRIDGES} bridges started and wired`, unit: 's', value: ours },
      { name: `${BRIDGES} bare processes started`, unit: 's', value: bare },
    ],
    ratios: { startupVsBare: ours.median / bare.median },
  };
}

async function measureIdleLab(): Promise<{ pss: number[]; cpuPercents: number[] }> {
  await using lab = await BenchLab.launch(fourPortLab());
  await lab.runSteps(BOOT);
  await lab.observe(SETTLE_MS);
  const pids = [process.pid, ...lab.bridgePids];
  const cpuPercents: number[] = [];
  for (let sample = 0; sample < IDLE_SAMPLES; sample++) {
    const [beforeMs, startMs] = [cpuMs(pids), performance.now()];
    await lab.observe(IDLE_SAMPLE_MS);
    cpuPercents.push((100 * (cpuMs(pids) - beforeMs)) / (performance.now() - startMs));
  }
  return { pss: lab.bridgePids.map(pssMb), cpuPercents };
}

export async function idle(): Promise<BenchmarkResult> {
  const { pss, cpuPercents } = await measureIdleLab();
  await using bare = await startBareProcesses();
  await setTimeout(1000);
  return {
    figures: [
      { name: `PSS of a bridge with 4 ports, among ${BRIDGES}`, unit: 'MB', value: medianAndRange(pss) },
      { name: `PSS of a bare process, among ${BRIDGES}`, unit: 'MB', value: medianAndRange(bare.pids.map(pssMb)) },
      {
        name: `${BRIDGES} idle bridges and their orchestrator`,
        unit: '% of a core',
        value: medianAndRange(cpuPercents),
      },
    ],
  };
}
