import { EnvironmentError, messageOf, UsageError } from '@stplab/errors';
import { LabError } from '@stplab/topology';
import { ZodError } from 'zod';
import type { Refusal } from './commands.ts';

/** An error as it travels from the controller's process to a command's. */
export function refusalOf(error: unknown): Refusal {
  const badInput = error instanceof UsageError || error instanceof LabError || error instanceof ZodError;
  return { message: messageOf(error), badInput };
}

export function errorOf({ message, badInput }: Refusal): Error {
  return badInput ? new UsageError(message) : new EnvironmentError(message);
}
