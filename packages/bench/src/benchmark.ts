import type { Spread } from './spread.ts';

/**
 * One measurement. Its value is a `Spread` (a median and a range) if it was sampled repeatedly, and a number if it was
 * sampled once.
 */
export interface Figure {
  name: string;
  unit: string;
  value: Spread | number;
}

/** The headline results. Each compares stplab with a baseline that is measured on the same machine. */
export type RatioName = 'failoverGapVsOvs' | 'forwardingVsRelay' | 'startupVsBare' | 'assessVsOneFault';

export interface BenchmarkResult {
  figures: Figure[];
  ratios?: Partial<Record<RatioName, number>>;
}

export type Benchmark = () => Promise<BenchmarkResult>;
