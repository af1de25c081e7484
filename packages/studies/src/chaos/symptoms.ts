// Looks for problems in one step of a chaos sequence. A symptom is a problem as one sequence showed it. Symptoms of the
// same kind and cause are reported together, as one finding.
import {
  type FindingKind,
  formatMs,
  formatOutage,
  labTimes,
  type LoopResult,
  type MeasuredStep,
  type StepResult,
  treeDifferences,
  worstProbe,
} from '@stplab/measure';
import { linkCondition } from '@stplab/topology';
import {
  type Cause,
  causeOfDuplicates,
  causeOfLoop,
  causeOfNoConvergence,
  causeOfUnreachable,
  type StepHistory,
} from './causes.ts';

/**
 * A count to infinity is a finding only if the tree takes longer than this to recover. Stale information often goes
 * round once and then disappears.
 */
export const NOTABLE_COUNT_TO_INFINITY_MS = 1000;

/** A problem that one step showed. */
export interface Symptom {
  kind: FindingKind;
  cause: Cause | null;
  message: string;
  /** The position of the step in the sequence, where the boot is 0. */
  position: number;
  step: StepResult;
}

type SymptomDetails = Pick<Symptom, 'kind' | 'cause' | 'message'>;

/** Returns the symptoms of the last step in a history. */
export function symptomsOf(history: StepHistory, maxOutageMs: number | undefined): Symptom[] {
  const { result: step } = history.step;
  const candidates = [
    ...step.loopDetails.filter(({ inherited }) => !inherited).map((loop) => loopSymptom(history, loop)),
    duplicatesSymptom(history),
    convergenceSymptom(history),
    countToInfinitySymptom(history.step),
    outageSymptom(step, maxOutageMs),
  ];
  return candidates.flatMap((details) => (details ? { ...details, step, position: history.earlier.length } : []));
}

function loopSymptom(history: StepHistory, loop: LoopResult): SymptomDetails {
  const length = loop.ended ? `for ${formatMs(loop.durationMs)}` : 'until the end of the step';
  const message = `there was a forwarding loop through ${loop.ports.join(', ')} ${length}`;
  return { kind: 'loop', cause: causeOfLoop(history, loop), message };
}

/** Reports duplicated probe packets, unless a loop or an impaired link explains them. */
function duplicatesSymptom(history: StepHistory): SymptomDetails | null {
  const { result, window } = history.step;
  const probe = result.probes.find(({ duplicates }) => duplicates > 0);
  const someLinkDuplicates = window.conditions.lab.links.some((link) =>
    linkCondition(window.conditions, link).impairments.some(({ duplicate }) => duplicate),
  );
  if (!probe || someLinkDuplicates || history.allSteps.some(({ result }) => result.loops > 0)) return null;
  const message = `${probe.duplicates} of the probes from ${probe.from} to ${probe.to} arrived twice, with no loop`;
  return { kind: 'duplicates', cause: causeOfDuplicates(history, probe.duplicates), message };
}

function convergenceSymptom(history: StepHistory): SymptomDetails | null {
  const { result, window } = history.step;
  if (result.converged !== false) return null;
  const lastMs = window.events.findLast(({ type }) => type === 'port' || type === 'root')?.atMs ?? window.startMs;
  // Convergence is only checked at intervals, so a step can time out just after the tree has become stable.
  const { settleMs, helloMs } = labTimes(window.conditions.lab);
  if (window.eventsDropped > 0 || window.endMs - lastMs < settleMs + helloMs) {
    const message = `the tree was still changing after ${formatMs(lastMs - window.startMs)}`;
    return { kind: 'no-convergence', cause: causeOfNoConvergence(history), message };
  }
  const difference = firstDifference(history.step);
  if (difference) return { kind: 'wrong-tree', cause: null, message: `the tree became stable, but ${difference}` };
  const probe = worstProbe(result.probes);
  const message = `the tree is correct, but probes from ${probe?.from} did not reach ${probe?.to} in ${formatMs(result.durationMs)}`;
  return { kind: 'unreachable', cause: causeOfUnreachable(history), message };
}

function firstDifference({ window, prediction }: MeasuredStep): string | undefined {
  if (prediction.kind !== 'trees') return undefined;
  const bridgeStates = window.statesAtStart.copy();
  for (const event of window.events) bridgeStates.follow(event);
  const [difference] = treeDifferences(window.conditions, prediction, bridgeStates);
  return difference;
}

function countToInfinitySymptom({ result: { countToInfinity: count }, window }: MeasuredStep): SymptomDetails | null {
  if (!count) return null;
  // Ignore ports that were only waiting for their timers, because they would have waited even with no count to
  // infinity.
  const last = window.events.findLast(
    (event) =>
      (event.type === 'root' || (event.type === 'port' && !['timer', 'auto-edge'].includes(event.cause))) &&
      event.tree === count.tree &&
      event.atMs <= (window.lastChangeMs ?? window.startMs),
  );
  const recoveryMs = (last?.atMs ?? window.startMs) - window.startMs - count.startMs;
  if (Math.max(count.durationMs, recoveryMs) <= NOTABLE_COUNT_TO_INFINITY_MS) return null;
  const aftermath =
    count.durationMs > NOTABLE_COUNT_TO_INFINITY_MS ? '' : `, and the tree took ${formatMs(recoveryMs)} to recover`;
  const circulation = `circulated through ${count.bridges.join(', ')} for ${formatMs(count.durationMs)}${aftermath}`;
  return {
    kind: 'count-to-infinity',
    cause: 'stale-root',
    message: `stale information about the root ${count.root} ${circulation}`,
  };
}

function outageSymptom({ probes, converged }: StepResult, maxOutageMs: number | undefined): SymptomDetails | null {
  if (maxOutageMs === undefined) return null;
  // A step that was cut short may end in the middle of an outage that is still within the limit.
  const probe = worstProbe(
    probes.filter(
      ({ connected, reachable, outageMs }) =>
        connected !== false && (outageMs > maxOutageMs || (!reachable && converged)),
    ),
  );
  if (!probe) return null;
  const outage = probe.reachable ? `an outage of ${formatMs(probe.outageMs)}` : formatOutage(probe);
  return {
    kind: 'outage',
    cause: null,
    message: `${probe.from} → ${probe.to}: ${outage}, over the limit of ${formatMs(maxOutageMs)}`,
  };
}
