import { faultOf, isFault } from '@stplab/faults';
import { type Finding, formatMs, stepTitle } from '@stplab/measure';
import { describeAction, type Expectation, faultKeysDocument, formatLab, type Lab, type Step } from '@stplab/topology';
import { CAUSES } from './causes.ts';
import type { Witness } from './shrink.ts';
import { NOTABLE_COUNT_MS, type Symptom } from './symptoms.ts';

/** A shrunk sequence as people and programs get it. */
export function findingOf(lab: Lab, witness: Witness, sequences: number, maxOutageMs: number | undefined): Finding {
  const { scenario, seed, symptom } = witness;
  const { kind, cause, message, step, position } = symptom;
  const expect = expectationsOf(symptom, maxOutageMs);
  const advice = cause === null ? undefined : CAUSES[cause];
  const replay: Lab = {
    ...lab,
    description: [`Found by chaos: ${message}.`, advice, `It repeats with --runtime sim --seed ${seed}.`]
      .filter(Boolean)
      .join(' '),
    expect: position === 0 ? expect : [],
    scenario: scenario.map((each, index) => (index + 1 === position ? { ...each, expect } : each)),
  };
  const words = scenario.map((each) => stepText(lab, each));
  return {
    kind,
    cause,
    message,
    ...(advice && { advice }),
    sequences,
    scenario: words,
    step,
    seed,
    labFile: formatLab(replay),
  };
}

/** What makes `run` fail on the finding. A loop, or a failure to converge, does so unasked. */
function expectationsOf({ kind }: Symptom, maxOutageMs: number | undefined): Expectation[] {
  if (kind === 'outage') return [{ maxOutageMs }];
  return kind === 'count-to-infinity' ? [{ maxConvergenceMs: NOTABLE_COUNT_MS }] : [];
}

function stepText(lab: Lab, { action, afterMs }: Step): string {
  const details = [
    isFault(action) && keysText(faultKeysDocument(faultOf(action), action)),
    action.kind === 'set' && keysText(action.to),
    afterMs !== undefined && `${formatMs(afterMs)} into the step before`,
  ];
  return [stepTitle(describeAction(lab, action)), ...details].filter(Boolean).join(', ');
}

function keysText(keys: object): string {
  return Object.entries(keys)
    .map(([key, value]) => `${key} ${value}`)
    .join(', ');
}
