import { carrierChangesOf, faultOf, isFault } from '@stplab/faults';
import { findingTitle } from '@stplab/measure';
import type { Step } from '@stplab/topology';
import type { Sequences } from './sequence.ts';
import type { Symptom } from './symptoms.ts';

/** Dropping a step shifts the hello phases of the rest, so a simpler sequence gets more than one chance. */
const SEEDS_TRIED = 4;

/** A sequence, the seed that it was played with, and what it showed. */
export interface Witness {
  scenario: Step[];
  seed: number;
  symptom: Symptom;
}

export type Replay = (scenario: Step[], seed: number) => Promise<Symptom[]>;

/** Simplifies a sequence until no step or pair of steps can go, no overlap is needless and no fault has a plainer form. */
export async function shrink(first: Witness, sequences: Sequences, replay: Replay): Promise<Witness> {
  const title = findingTitle(first.symptom);
  const simplify = async (witness: Witness): Promise<Witness | null> => {
    for (const scenario of simplerThan(witness)) {
      if (!sequences.allows(scenario)) continue;
      for (let seed = first.seed; seed < first.seed + SEEDS_TRIED; seed++) {
        const symptom = (await replay(scenario, seed)).find((each) => findingTitle(each) === title);
        if (symptom) return { scenario, seed, symptom };
      }
    }
    return null;
  };
  let witness = first;
  for (let simpler = await simplify(witness); simpler; simpler = await simplify(witness)) witness = simpler;
  return witness;
}

/** The boldest first. */
function* simplerThan({ scenario, symptom }: Witness): Generator<Step[]> {
  const without = (...gone: Step[]): Step[] => scenario.filter((step) => !gone.includes(step));
  if (symptom.position < scenario.length) yield scenario.slice(0, symptom.position);
  if (scenario.length > 2) yield* scenario.map((step) => [step]);
  yield* scenario.map((step) => without(step));
  if (scenario.length > 3) {
    for (const [index, step] of scenario.entries())
      yield* scenario.slice(index + 1).map((later) => without(step, later));
  }
  for (const [index, step] of scenario.entries())
    yield* plainerThan(step).map((plainer) => scenario.with(index, plainer));
}

function plainerThan(step: Step): Step[] {
  const { action, expect, afterMs } = step;
  const plainer: Step[] = afterMs === undefined ? [] : [{ action, expect }];
  if (!isFault(action)) return plainer;
  if ('link' in action && carrierChangesOf(action).length > 0)
    plainer.push({ ...step, action: { kind: 'cut', link: action.link } });
  for (const settings of faultOf(action).milder?.(action) ?? [])
    plainer.push({ ...step, action: { ...action, ...settings } });
  return plainer;
}
