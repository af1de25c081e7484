import { carrierChangesOf, faultOf, isFault } from '@stplab/faults';
import { findingTitle } from '@stplab/measure';
import type { Step } from '@stplab/topology';
import type { Sequences } from './sequence.ts';
import type { Symptom } from './symptoms.ts';

/**
 * How many seeds a simplified sequence is tried with. Removing a step moves the later steps to other points in the
 * hello interval, so one seed may miss the problem.
 */
const SEEDS_TRIED = 4;

/** A sequence of faults, the seed that it was run with, and the symptom that it showed. */
export interface Reproduction {
  scenario: Step[];
  seed: number;
  symptom: Symptom;
}

export type RunSequence = (scenario: Step[], seed: number) => Promise<Symptom[]>;

/**
 * Simplifies a sequence for as long as it shows the same problem. In the result, no step or pair of steps can be
 * removed, no overlap between steps is needless, and no fault can be replaced by a simpler one.
 */
export async function shrink(first: Reproduction, sequences: Sequences, replay: RunSequence): Promise<Reproduction> {
  const title = findingTitle(first.symptom);
  const simplify = async (reproduction: Reproduction): Promise<Reproduction | null> => {
    for (const scenario of simplerSequences(reproduction)) {
      if (!sequences.allows(scenario)) continue;
      for (let seed = first.seed; seed < first.seed + SEEDS_TRIED; seed++) {
        const symptom = (await replay(scenario, seed)).find((each) => findingTitle(each) === title);
        if (symptom) return { scenario, seed, symptom };
      }
    }
    return null;
  };
  let reproduction = first;
  for (let simpler = await simplify(reproduction); simpler; simpler = await simplify(reproduction))
    reproduction = simpler;
  return reproduction;
}

/** Yields simpler versions of a sequence, starting with those that remove the most. */
function* simplerSequences({ scenario, symptom }: Reproduction): Generator<Step[]> {
  const without = (...removedSteps: Step[]): Step[] => scenario.filter((step) => !removedSteps.includes(step));
  if (symptom.position < scenario.length) yield scenario.slice(0, symptom.position);
  if (scenario.length > 2) yield* scenario.map((step) => [step]);
  yield* scenario.map((step) => without(step));
  if (scenario.length > 3) {
    for (const [index, step] of scenario.entries())
      yield* scenario.slice(index + 1).map((later) => without(step, later));
  }
  for (const [index, step] of scenario.entries())
    yield* simplerSteps(step).map((simpler) => scenario.with(index, simpler));
}

/** Returns simpler versions of one step: without its overlap with the previous step, or with a milder fault. */
function simplerSteps(step: Step): Step[] {
  const { action, expect, afterMs } = step;
  const simpler: Step[] = afterMs === undefined ? [] : [{ action, expect }];
  if (!isFault(action)) return simpler;
  if ('link' in action && carrierChangesOf(action).length > 0)
    simpler.push({ ...step, action: { kind: 'cut', link: action.link } });
  for (const settings of faultOf(action).milder?.(action) ?? [])
    simpler.push({ ...step, action: { ...action, ...settings } });
  return simpler;
}
