// The shapes of result.json for compare, sweep and chaos. Programs depend on them: add to them, and change nothing.
import type { Distribution, RunResult, StepResult } from './result.ts';

type ResultHead = Omit<RunResult, 'steps' | 'statistics'>;

export interface CompareResult extends ResultHead {
  kind: 'compare';
  /** In the order asked for. All play the same steps with the same seed. */
  runs: ComparedRun[];
}

export interface ComparedRun extends RunResult {
  protocol: string;
  /** Its own run folder, inside the comparison's. Absent if nothing was written. */
  folder?: string;
}

/** `steps` holds a boot, then each fault and its restoring, for each repeat. Their times are on their own labs' clocks. */
export interface SweepResult extends RunResult {
  kind: 'sweep';
  /** Worst first. */
  faults: SweptFault[];
}

/** From worst to best. */
export const FAULT_OUTCOMES = ['loop', 'not-converged', 'not-recovered', 'partitioned', 'recovered'] as const;
export type FaultOutcome = (typeof FAULT_OUTCOMES)[number];

export interface SweptFault {
  action: string;
  target: string;
  /** `partitioned`: some hosts or bridges have no path left. `not-recovered`: a probe has one, and stayed lost. */
  outcome: FaultOutcome;
  /** The longest outage of a probe that came back; null if none did. */
  outageMs: number | null;
  /** Absent if the fault leaves everyone a path. */
  cutOff?: CutOff;
  /** Indexes into `steps`, of the worst repeat. */
  step: number;
  restoreStep: number | null;
  /** With more than one repeat. */
  outages?: Distribution;
  /** The run folder, inside the sweep's, of the lab that played it. Absent if nothing was written. */
  folder?: string;
}

/** Who a fault leaves without a path, by name. A bridge that was killed is not listed, but its hosts are. */
export interface CutOff {
  hosts: string[];
  bridges: string[];
}

export const FINDING_KINDS = [
  'loop',
  'duplicates',
  'wrong-tree',
  'no-convergence',
  'unreachable',
  'count-to-infinity',
  'bpdu-rate',
  'outage',
] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export interface ChaosResult extends ResultHead {
  kind: 'chaos';
  /** How many sequences were played, not counting those of shrinking. */
  runs: number;
  /** The kinds of fault that they were drawn from. */
  faults: string[];
  /** The limit that outages were held to, if any. */
  maxOutageMs?: number;
  findings: Finding[];
}

export interface Finding {
  kind: FindingKind;
  /** The known behaviour of the protocols that accounts for it, such as `one-way-link`; null if none does. */
  cause: string | null;
  /** What went wrong, in words. */
  message: string;
  /** What the cause means, in words. */
  advice?: string;
  /** How many of the sequences showed it. */
  sequences: number;
  /** The shrunk sequence, in words. Empty if the boot alone shows it. */
  scenario: string[];
  /** The step of that sequence in which it showed. */
  step: StepResult;
  /** `run` with this seed repeats it exactly under `sim`. */
  seed: number;
  /** The text of a lab file that replays it. */
  labFile: string;
  /** Where that is saved, inside the run folder: `finding-1.yaml`. Absent if nothing was written. */
  file?: string;
  /** Whether it recurred on real processes. Absent unless that was tried. */
  confirmed?: boolean;
}

/** What makes a finding distinct: `loop (one-way-link)`. */
export function findingTitle({ kind, cause }: Pick<Finding, 'kind' | 'cause'>): string {
  return cause === null ? kind : `${kind} (${cause})`;
}

/** Whatever a result.json can hold. Only that of `run` has no `kind`. */
export type AnyResult = (RunResult & { kind?: undefined }) | CompareResult | SweepResult | ChaosResult;
