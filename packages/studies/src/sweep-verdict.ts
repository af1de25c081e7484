// Decides the outcome of each fault of a sweep, and ranks the faults. Each fault has a run of its own (a
// `FinishedPart`), whose steps are the boot, the fault and the repair, once for each repeat.
import {
  type CutOff,
  distributionOf,
  FAULT_OUTCOMES,
  type FaultOutcome,
  type ProbeResult,
  repeatsByStep,
  type StepResult,
  type SweptFault,
} from '@stplab/measure';
import { type Action, applyAction, healthy } from '@stplab/topology';
import { cutOffUnder } from './cut-off.ts';
import type { FinishedPart, StudyPart } from './study.ts';

/** The outcome of a fault in one repeat, and the step that applied the fault. */
interface Verdict extends Pick<SweptFault, 'outcome' | 'outageMs'> {
  step: StepResult;
}

/** A fault with references to its steps. They are turned into indexes once the sweep has ended. */
export interface JudgedFault extends Verdict {
  /** The fault's entry in the result, without the indexes of its steps. */
  entry: Omit<SweptFault, 'step' | 'restoreStep'>;
  /** The step that repaired the fault, if the run got that far. */
  restore: StepResult | undefined;
}

/** Decides a fault's outcome from its run. Returns null if the run was stopped before the fault was applied. */
export function judgeFault({ lab, result, folder }: FinishedPart<StudyPart>, action: Action): JudgedFault | null {
  const [[boot] = [], repeats = []] = repeatsByStep(result.steps);
  // Ignore the probes that had no path even before the fault.
  const probesOf = ({ probes }: StepResult): ProbeResult[] =>
    probes.filter((_probe, index) => boot?.probes[index]?.connected !== false);
  // Look-ups in a lab are cached for as long as the lab object exists. Use a copy, so that the cache is freed
  // afterwards.
  const cutOff = withLostTargets(cutOffUnder(applyAction(healthy({ ...lab }), action)), repeats.flatMap(probesOf));
  const verdicts = repeats.map((step) => verdictOf(step, probesOf(step), cutOff));
  const [worst] = verdicts.sort((one, other) => Number(one.step.ok) - Number(other.step.ok) || worstFirst(one, other));
  if (!worst) return null;
  const { step, outcome, outageMs } = worst;
  const restores = result.steps.filter((each) => each.action === 'restore');
  const restore = restores.find(({ ok }) => !ok) ?? restores.find(({ run }) => run === step.run);
  const outages = repeats.length > 1 && distributionOf(verdicts.flatMap((verdict) => verdict.outageMs ?? []));
  const extras = { ...(cutOff && { cutOff }), ...(outages && { outages }), ...(folder && { folder }) };
  return { ...worst, restore, entry: { action: step.action, target: step.target, outcome, outageMs, ...extras } };
}

/** Returns the faults, worst first, each with its indexes into `steps`. */
export function rankFaults(faults: readonly JudgedFault[], steps: readonly StepResult[]): SweptFault[] {
  const positions = new Map(steps.map((step, index) => [step, index]));
  return faults.toSorted(worstFirst).map(({ entry, step, restore }) => ({
    ...entry,
    step: positions.get(step) ?? 0,
    restoreStep: (restore && positions.get(restore)) ?? null,
  }));
}

/**
 * Adds to the cut-off hosts the target of each probe that has no path left. A probe can lose its target, such as one of
 * two gateways, although the cabling alone would count neither host as cut off. Returns null if nothing is cut off.
 */
function withLostTargets({ hosts, bridges }: CutOff, probes: readonly ProbeResult[]): CutOff | null {
  const names = new Set(hosts);
  for (const { from, to, reachable, connected } of probes) {
    if (!reachable && connected === false && !names.has(from)) names.add(to);
  }
  return names.size + bridges.length > 0 ? { hosts: [...names], bridges } : null;
}

function verdictOf(step: StepResult, probes: readonly ProbeResult[], cutOff: CutOff | null): Verdict {
  const hasUnrecoveredProbe = probes.some(({ reachable, connected }) => !reachable && connected !== false);
  const outagesMs = probes.filter(({ reachable }) => reachable).map(({ outageMs }) => outageMs);
  const outcomeApplies: Record<FaultOutcome, boolean> = {
    loop: step.loops > 0,
    'not-converged': step.converged === false && !hasUnrecoveredProbe,
    'not-recovered': hasUnrecoveredProbe,
    partitioned: cutOff !== null,
    recovered: true,
  };
  return {
    step,
    outcome: FAULT_OUTCOMES.find((outcome) => outcomeApplies[outcome]) ?? 'recovered',
    outageMs: outagesMs.length > 0 ? Math.max(...outagesMs) : null,
  };
}

function worstFirst(one: Verdict, other: Verdict): number {
  return (
    FAULT_OUTCOMES.indexOf(one.outcome) - FAULT_OUTCOMES.indexOf(other.outcome) ||
    rankingTimeMs(other) - rankingTimeMs(one)
  );
}

/**
 * Returns the time that a fault is ranked by: its outage or, in a lab without probes, its convergence time. A time that
 * never ended ranks as the longest.
 */
function rankingTimeMs({ step, outageMs }: Verdict): number {
  return (step.probes.length > 0 ? outageMs : step.convergenceMs) ?? Number.MAX_VALUE;
}
