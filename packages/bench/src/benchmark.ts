import type { Spread } from './spread.ts';

/** One measured thing. A spread is of repeated samples, and a number is a single one. */
export interface Figure {
  name: string;
  unit: string;
  value: Spread | number;
}

export type RatioName = 'failoverGapVsOvs' | 'forwardingVsRelay' | 'startupVsBare' | 'assessVsOneFault';

export interface Outcome {
  figures: Figure[];
  ratios?: Partial<Record<RatioName, number>>;
}

export type Benchmark = () => Promise<Outcome>;
