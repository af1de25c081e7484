import { faultOf, isFault } from '@stplab/faults';
import { type Finding, formatMs, stepTitle } from '@stplab/measure';
import { describeAction, type Expectation, faultKeysDocument, formatLab, type Lab, type Step } from '@stplab/topology';
import { CAUSES } from './causes.ts';
import type { Reproduction } from './shrink.ts';
import { NOTABLE_COUNT_TO_INFINITY_MS, type Symptom } from './symptoms.ts';

/** Builds the reported finding from a shrunk sequence, including a lab file that reproduces it. */
export function findingOf(
  lab: Lab,
  reproduction: Reproduction,
  sequences: number,
  maxOutageMs: number | undefined,
): Finding {
  const { scenario, seed, symptom } = reproduction;
  const { kind, cause, message, step, position } = symptom;
  const expect = expectationsOf(symptom, maxOutageMs);
  const advice = cause === null ? undefined : CAUSES[cause];
  const replay: Lab = {
    ...lab,
    description: [`Found by chaos: ${message}.`, advice, `To reproduce it, use --runtime sim --seed ${seed}.`]
      .filter(Boolean)
      .join(' '),
    expect: position === 0 ? expect : [],
    scenario: scenario.map((each, index) => (index + 1 === position ? { ...each, expect } : each)),
  };
  const stepTexts = scenario.map((each) => stepText(lab, each));
  return {
    kind,
    cause,
    message,
    ...(advice && { advice }),
    sequences,
    scenario: stepTexts,
    step,
    seed,
    labFile: formatLab(replay),
  };
}

/**
 * Returns the expectations that make `stplab run` fail on this finding. A loop, or a failure to converge, needs no
 * expectation, because it always fails a run.
 */
function expectationsOf({ kind }: Symptom, maxOutageMs: number | undefined): Expectation[] {
  if (kind === 'outage') return [{ maxOutageMs }];
  return kind === 'count-to-infinity' ? [{ maxConvergenceMs: NOTABLE_COUNT_TO_INFINITY_MS }] : [];
}

function stepText(lab: Lab, { action, afterMs }: Step): string {
  const details = [
    isFault(action) && keysText(faultKeysDocument(faultOf(action), action)),
    action.kind === 'set' && keysText(action.to),
    afterMs !== undefined && `${formatMs(afterMs)} after the previous step began`,
  ];
  return [stepTitle(describeAction(lab, action)), ...details].filter(Boolean).join(', ');
}

function keysText(keys: object): string {
  return Object.entries(keys)
    .map(([key, value]) => `${key} ${value}`)
    .join(', ');
}
