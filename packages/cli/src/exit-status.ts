import { CommanderError } from '@commander-js/extra-typings';
import { EnvironmentError, UsageError } from '@stplab/errors';
import type { RunResult } from '@stplab/measure';
import { LabError } from '@stplab/topology';
import { printError } from './terminal/print.ts';

export const Exit = { ok: 0, networkFailed: 1, badInput: 2, environmentFailed: 3, interrupted: 130 } as const;

export function exitStatusOfResult({
  ok,
  error,
  interrupted,
}: Pick<RunResult, 'ok' | 'error' | 'interrupted'>): number {
  if (error !== undefined) return Exit.environmentFailed;
  if (interrupted) return Exit.interrupted;
  return ok ? Exit.ok : Exit.networkFailed;
}

/** Prints the error and returns the exit status for it. Only a bug in stplab itself is printed with a stack trace. */
export function reportError(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.ok : Exit.badInput;
  if (error instanceof LabError || error instanceof UsageError) {
    printError(error.message);
    return Exit.badInput;
  }
  const fromSystem = error instanceof Error && 'syscall' in error;
  if (error instanceof EnvironmentError || fromSystem) printError(error.message);
  else printError(`this is a bug in stplab: ${error instanceof Error ? error.stack : String(error)}`);
  return Exit.environmentFailed;
}
