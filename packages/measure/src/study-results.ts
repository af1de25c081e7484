// The shapes of result.json for `compare`, `sweep` and `chaos`. Users' programs depend on them, so keys may be added
// but never changed.
import type { Distribution, RunResult, StepResult } from './result.ts';

type ResultHead = Omit<RunResult, 'steps' | 'statistics'>;

/** The result of `compare`: the same scenario, run under several protocols. */
export interface CompareResult extends ResultHead {
  kind: 'compare';
  /** One run for each protocol, in the order requested. All runs use the same steps and the same seed. */
  runs: ComparedRun[];
}

export interface ComparedRun extends RunResult {
  protocol: string;
  /** The run's folder, relative to the comparison's folder. It is absent if no files were written. */
  folder?: string;
}

/**
 * The result of `sweep`: each link and each bridge, failed in turn. For each repeat, `steps` holds a boot and then each
 * fault followed by its repair. The steps may have run in separate labs, and each step's times are on the clock of its
 * own lab.
 */
export interface SweepResult extends RunResult {
  kind: 'sweep';
  /** The faults that were tried, worst first. */
  faults: SweptFault[];
}

/** The ways in which a network can end up after a fault, from worst to best. */
export const FAULT_OUTCOMES = ['loop', 'not-converged', 'not-recovered', 'partitioned', 'recovered'] as const;
export type FaultOutcome = (typeof FAULT_OUTCOMES)[number];

/** One fault that `sweep` tried, and its effect. */
export interface SweptFault {
  action: string;
  target: string;
  /**
   * How the network ended up. `partitioned` means that some hosts or bridges have no path left. `not-recovered` means
   * that a probe still has a path but never got through again.
   */
  outcome: FaultOutcome;
  /** The longest outage among the probes that recovered, or null if none did. */
  outageMs: number | null;
  /** The hosts and bridges that the fault leaves without a path. It is absent if there are none. */
  cutOff?: CutOff;
  /** The index in `steps` of this fault, in its worst repeat. */
  step: number;
  /** The index in `steps` of the repair in the same repeat, or null if the repair was not run. */
  restoreStep: number | null;
  /** Statistics of the outage over all repeats. It is present if there was more than one repeat. */
  outages?: Distribution;
  /**
   * The folder of the run that tried this fault, relative to the sweep's folder. It is absent if no files were written.
   */
  folder?: string;
}

/**
 * The names of the hosts and bridges that a fault leaves without a path. A killed bridge is not listed, but its hosts
 * are.
 */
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

/** The result of `chaos`: the problems that random sequences of faults revealed. */
export interface ChaosResult extends ResultHead {
  kind: 'chaos';
  /** The number of fault sequences that were run, not counting the runs made while shrinking a finding. */
  runs: number;
  /** The kinds of fault that the sequences were drawn from. */
  faults: string[];
  /** The longest outage allowed (`--max-outage`), if a limit was given. */
  maxOutageMs?: number;
  findings: Finding[];
}

/** One distinct problem that `chaos` found, with a short sequence of faults that reproduces it. */
export interface Finding {
  kind: FindingKind;
  /** The known protocol behaviour that explains the problem, such as `one-way-link`, or null if none does. */
  cause: string | null;
  /** A description of what went wrong. */
  message: string;
  /** An explanation of the cause, for people to read. */
  advice?: string;
  /** The number of sequences that showed the problem. */
  sequences: number;
  /**
   * A description of each step of the sequence, after it was shrunk to the steps that matter. It is empty if the boot
   * alone shows the problem.
   */
  scenario: string[];
  /** The result of the step in which the problem appeared. */
  step: StepResult;
  /** Running `labFile` under `sim` with this seed reproduces the problem exactly. */
  seed: number;
  /** The text of a lab file that reproduces the problem. */
  labFile: string;
  /** The name of that lab file in the run folder, such as `finding-1.yaml`. It is absent if no files were written. */
  file?: string;
  /** Whether the problem also appeared on real processes. It is absent unless `confirm` was set. */
  confirmed?: boolean;
}

/** Returns the kind and cause that identify a finding, such as `loop (one-way-link)`. */
export function findingTitle({ kind, cause }: Pick<Finding, 'kind' | 'cause'>): string {
  return cause === null ? kind : `${kind} (${cause})`;
}

/** The result of `run`, `compare`, `sweep` or `chaos`. Only the result of `run` has no `kind`. */
export type AnyResult = (RunResult & { kind?: undefined }) | CompareResult | SweepResult | ChaosResult;
