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
  causeOfDisorder,
  causeOfDuplicates,
  causeOfLoop,
  causeOfUnreachable,
  type History,
} from './causes.ts';

/** Stale information often makes one quick lap and dies. It is a finding once the tree takes this long to get over it. */
export const NOTABLE_COUNT_MS = 1000;

/** Something wrong that one step showed. */
export interface Symptom {
  kind: FindingKind;
  cause: Cause | null;
  message: string;
  /** The boot is 0. */
  position: number;
  step: StepResult;
}

type Sign = Pick<Symptom, 'kind' | 'cause' | 'message'>;

/** The symptoms of a history's last step. */
export function symptomsOf(history: History, maxOutageMs: number | undefined): Symptom[] {
  const { result: step } = history.step;
  const signs = [
    ...step.loopDetails.filter(({ inherited }) => !inherited).map((loop) => loopSign(history, loop)),
    duplicatesSign(history),
    convergenceSign(history),
    countSign(history.step),
    outageSign(step, maxOutageMs),
  ];
  return signs.flatMap((sign) => (sign ? { ...sign, step, position: history.earlier.length } : []));
}

function loopSign(history: History, loop: LoopResult): Sign {
  const length = loop.ended ? `for ${formatMs(loop.durationMs)}` : 'until the end of the step';
  const message = `frames could circle through ${loop.ports.join(', ')} ${length}`;
  return { kind: 'loop', cause: causeOfLoop(history, loop), message };
}

/** Copies that a loop or a link made are no finding of their own. */
function duplicatesSign(history: History): Sign | null {
  const { result, window } = history.step;
  const probe = result.probes.find(({ duplicates }) => duplicates > 0);
  const linksCopy = window.conditions.lab.links.some((link) =>
    linkCondition(window.conditions, link).impairments.some(({ duplicate }) => duplicate),
  );
  if (!probe || linksCopy || history.all.some(({ result }) => result.loops > 0)) return null;
  const message = `${probe.duplicates} of the probes from ${probe.from} to ${probe.to} arrived twice, with no loop`;
  return { kind: 'duplicates', cause: causeOfDuplicates(history, probe.duplicates), message };
}

function convergenceSign(history: History): Sign | null {
  const { result, window } = history.step;
  if (result.converged !== false) return null;
  const lastMs = window.events.findLast(({ type }) => type === 'port' || type === 'root')?.atMs ?? window.startMs;
  // Stillness is noticed at the next look, so a step can time out just after it.
  const { settleMs, helloMs } = labTimes(window.conditions.lab);
  if (window.eventsDropped > 0 || window.endMs - lastMs < settleMs + helloMs) {
    const message = `the tree was still changing after ${formatMs(lastMs - window.startMs)}`;
    return { kind: 'no-convergence', cause: causeOfDisorder(history), message };
  }
  const difference = firstDifference(history.step);
  if (difference) return { kind: 'wrong-tree', cause: null, message: `the tree came to rest, but ${difference}` };
  const probe = worstProbe(result.probes);
  const message = `the tree is right, but probes from ${probe?.from} did not reach ${probe?.to} in ${formatMs(result.durationMs)}`;
  return { kind: 'unreachable', cause: causeOfUnreachable(history), message };
}

function firstDifference({ window, prediction }: MeasuredStep): string | undefined {
  if (prediction.kind !== 'trees') return undefined;
  const standings = window.statesAtStart.copy();
  for (const event of window.events) standings.follow(event);
  const [difference] = treeDifferences(window.conditions, prediction, standings);
  return difference;
}

function countSign({ result: { countToInfinity: count }, window }: MeasuredStep): Sign | null {
  if (!count) return null;
  // A port that only waits out its timers would have done so without the count.
  const last = window.events.findLast(
    (event) =>
      (event.type === 'root' || (event.type === 'port' && !['timer', 'auto-edge'].includes(event.cause))) &&
      event.tree === count.tree &&
      event.atMs <= (window.lastChangeMs ?? window.startMs),
  );
  const unrestMs = (last?.atMs ?? window.startMs) - window.startMs - count.startMs;
  if (Math.max(count.durationMs, unrestMs) <= NOTABLE_COUNT_MS) return null;
  const aftermath =
    count.durationMs > NOTABLE_COUNT_MS ? '' : `, and the tree took ${formatMs(unrestMs)} to get over it`;
  const circle = `circled through ${count.bridges.join(', ')} for ${formatMs(count.durationMs)}${aftermath}`;
  return {
    kind: 'count-to-infinity',
    cause: 'stale-root',
    message: `stale information about the root ${count.root} ${circle}`,
  };
}

function outageSign({ probes, converged }: StepResult, maxOutageMs: number | undefined): Sign | null {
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
