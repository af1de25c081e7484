import { availableParallelism } from 'node:os';
import { generateLab } from '@stplab/generate';
import { chaos as search } from '@stplab/studies';
import { defineLab } from '@stplab/topology';
import type { BenchmarkResult } from '../benchmark.ts';

const BRIDGES = 10;
const FAULTS_PER_SEQUENCE = 5;
const SEQUENCES_PER_CORE = 100;

/**
 * Times the search that `stplab chaos` makes, including the start of its worker threads. The later phase, which
 * shortens each failing sequence of faults, is left out, since its cost depends on what the search found.
 */
async function sequencesPerS(jobs: number): Promise<number> {
  const runs = jobs * SEQUENCES_PER_CORE;
  const stop = new AbortController();
  const startMs = performance.now();
  let elapsedMs = NaN;
  const { error } = await search(defineLab(generateLab('campus', BRIDGES)), {
    runs,
    jobs,
    length: FAULTS_PER_SEQUENCE,
    seed: 1,
    signal: stop.signal,
    onProgress({ done }) {
      if (done < runs || stop.signal.aborted) return;
      elapsedMs = performance.now() - startMs;
      stop.abort();
    },
  });
  if (error) throw new Error(error);
  return (1000 * runs) / elapsedMs;
}

export async function chaos(): Promise<BenchmarkResult> {
  const cores = availableParallelism();
  const unit = 'sequences/s';
  return {
    figures: [
      { name: `campus of ${BRIDGES}, one job`, unit, value: await sequencesPerS(1) },
      { name: `campus of ${BRIDGES}, ${cores} jobs`, unit, value: await sequencesPerS(cores) },
    ],
  };
}
