import { pluralize, type RunResult, type StepResult } from '@stplab/measure';
import { color } from './print.ts';

export function verdictOn({ ok, interrupted, error }: Omit<RunResult, 'steps'>, steps: readonly StepResult[]): string {
  if (ok) return color.green('All held.');
  if (interrupted || error) return color.yellow(`Stopped after ${pluralize(steps.length, 'step')}.`);
  return color.red(`${steps.filter((step) => !step.ok).length} of ${pluralize(steps.length, 'step')} failed.`);
}
