import { pluralize, type RunResult, type StepResult } from '@stplab/measure';
import type { Lab } from '@stplab/topology';
import { color } from './print.ts';

/** Whether the lab states an expectation for its boot or for any step of its scenario. */
export function hasExpectations(lab: Lab): boolean {
  return [lab, ...lab.scenario].some(({ expect }) => expect.length > 0);
}

/**
 * Returns the sentence that says whether a run passed. The sentence mentions expectations only if the user stated some.
 */
export function verdictOn(
  { ok, interrupted, error }: Omit<RunResult, 'steps'>,
  steps: readonly StepResult[],
  expectationsStated: boolean,
): string {
  if (ok && expectationsStated) return color.green('All expectations passed.');
  // A step that was cut short passes without having converged.
  if (ok) return color.green(steps.every(({ converged }) => converged) ? 'Every step converged.' : 'No step failed.');
  if (interrupted || error) return color.yellow(`Stopped after ${pluralize(steps.length, 'step')}.`);
  return color.red(`${steps.filter((step) => !step.ok).length} of ${pluralize(steps.length, 'step')} failed.`);
}
