import { roundMs, worstProbe } from './format.ts';
import type { Distribution, StepResult, StepStatistics } from './result.ts';

const CONFIDENCE = 0.95;

export interface Bin {
  fromMs: number;
  toMs: number;
  count: number;
}

/** The results of each step of the scenario, the boot first, from the steps of all repeats. */
export function repeatsByStep(steps: readonly StepResult[]): StepResult[][] {
  const groups: StepResult[][] = [];
  let position = 0;
  steps.forEach((step, index) => {
    position = step.run === steps[index - 1]?.run ? position + 1 : 0;
    (groups[position] ??= []).push(step);
  });
  return groups;
}

export function outageSamplesMs(repeats: readonly StepResult[]): number[] {
  return repeats.map(({ probes }) => worstProbe(probes)).flatMap((probe) => (probe?.reachable ? probe.outageMs : []));
}

export function convergenceSamplesMs(repeats: readonly StepResult[]): number[] {
  return repeats.flatMap(({ convergenceMs }) => convergenceMs ?? []);
}

/** A run that failed, else one whose probe did not come back, else the longest outage, else the slowest to converge. */
export function worstRepeat(repeats: readonly StepResult[]): StepResult | undefined {
  const outageMs = ({ probes }: StepResult): number => {
    const probe = worstProbe(probes);
    return probe?.reachable === false ? Number.MAX_VALUE : (probe?.outageMs ?? 0);
  };
  const [worst] = repeats.toSorted(
    (one, other) =>
      Number(one.ok) - Number(other.ok) ||
      outageMs(other) - outageMs(one) ||
      (other.convergenceMs ?? 0) - (one.convergenceMs ?? 0),
  );
  return worst;
}

export function statisticsOf(steps: readonly StepResult[]): StepStatistics[] {
  return repeatsByStep(steps).map((repeats) => ({
    action: repeats[0]?.action ?? '',
    target: repeats[0]?.target ?? '',
    runs: repeats.length,
    failed: repeats.filter(({ ok }) => !ok).length,
    looped: repeats.filter(({ loops }) => loops > 0).length,
    unrecovered: repeats.filter(({ probes }) => worstProbe(probes)?.reachable === false).length,
    outage: distributionOf(outageSamplesMs(repeats)),
    convergence: distributionOf(convergenceSamplesMs(repeats)),
  }));
}

/** Percentiles are by nearest rank, so each is a value that was measured. */
export function distributionOf(samplesMs: readonly number[]): Distribution | null {
  const sorted = samplesMs.toSorted((one, other) => one - other);
  const count = sorted.length;
  if (count === 0) return null;
  const ranked = (rank: number): number => sorted[rank - 1] ?? NaN;
  const percentile = (percent: number): number => ranked(Math.ceil((count * percent) / 100));
  const lowRank = medianIntervalRank(count);
  return {
    count,
    minMs: ranked(1),
    medianMs: roundMs((percentile(50) + ranked(Math.floor(count / 2) + 1)) / 2),
    ...(count >= 20 && { p95Ms: percentile(95) }),
    ...(count >= 100 && { p99Ms: percentile(99) }),
    maxMs: ranked(count),
    ...(lowRank > 0 && { medianIntervalMs: [ranked(lowRank), ranked(count + 1 - lowRank)] }),
  };
}

/** The highest rank that the median lies below with a chance of at most 2.5%: the sign test, inverted. */
function medianIntervalRank(count: number): number {
  let logChance = -count * Math.LN2;
  let tail = 0;
  for (let rank = 0; ; rank++) {
    tail += Math.exp(logChance);
    if (tail > (1 - CONFIDENCE) / 2) return rank;
    logChance += Math.log((count - rank) / (rank + 1));
  }
}

/** At most `maxBins` equal bins whose edges are round numbers. Each holds its lower edge. */
export function histogramOf(samplesMs: readonly number[], maxBins: number): Bin[] {
  const distribution = distributionOf(samplesMs);
  if (!distribution) return [];
  const { minMs, maxMs, count } = distribution;
  if (minMs === maxMs) return [{ fromMs: minMs, toMs: maxMs, count }];
  // Whole microseconds keep a sample that lies on an edge out of the bin below.
  const toUs = (ms: number): number => Math.round(ms * 1000);
  const leastUs = Math.max(1, toUs(maxMs - minMs) / Math.max(1, maxBins - 1));
  const decade = 10 ** Math.floor(Math.log10(leastUs));
  const widthUs = decade * ([1, 2, 5].find((factor) => factor * decade >= leastUs) ?? 10);
  const binOf = (ms: number): number => Math.floor(toUs(ms) / widthUs);
  const first = binOf(minMs);
  return Array.from({ length: binOf(maxMs) - first + 1 }, (_, index) => ({
    fromMs: ((first + index) * widthUs) / 1000,
    toMs: ((first + index + 1) * widthUs) / 1000,
    count: samplesMs.filter((ms) => binOf(ms) === first + index).length,
  }));
}
