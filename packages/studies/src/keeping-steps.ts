import type { RunResult } from '@stplab/measure';
import { RunAborted } from '@stplab/orchestrator';

/** A run that the environment ended gives its result, which names the error, in place of throwing. */
export function keepingSteps(run: Promise<RunResult>): Promise<RunResult> {
  return run.catch((error: unknown) => (error instanceof RunAborted ? error.result : Promise.reject(error)));
}
