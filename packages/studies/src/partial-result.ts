import type { RunResult } from '@stplab/measure';
import { RunAborted } from '@stplab/orchestrator';

/**
 * Catches `RunAborted`, and returns the partial result that it carries. That result has the steps so far and names the
 * error.
 */
export function keepPartialResult(run: Promise<RunResult>): Promise<RunResult> {
  return run.catch((error: unknown) => (error instanceof RunAborted ? error.result : Promise.reject(error)));
}
