import { EnvironmentError, messageOf, UsageError } from '@stplab/errors';
import { LabError } from '@stplab/topology';
import { ZodError } from 'zod';

/** An error as it travels from the controller's process to the process of a `stplab` command. */
export interface SerializedError {
  message: string;
  /** Whether the request was at fault, rather than the lab or the machine. */
  badInput: boolean;
}

export function serializeError(error: unknown): SerializedError {
  const badInput = error instanceof UsageError || error instanceof LabError || error instanceof ZodError;
  return { message: messageOf(error), badInput };
}

export function deserializeError({ message, badInput }: SerializedError): Error {
  return badInput ? new UsageError(message) : new EnvironmentError(message);
}
