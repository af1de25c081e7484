import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { EnvironmentError, messageOf } from '@stplab/errors';

/**
 * Calls `spawn`, and returns the child once it runs. Node.js throws some failures to spawn, and emits others as an
 * `error` event. Both become an `EnvironmentError` that names `what` could not be started.
 */
export async function startChild<Child extends ChildProcess>(what: string, spawn: () => Child): Promise<Child> {
  try {
    const child = spawn();
    await once(child, 'spawn');
    return child;
  } catch (error) {
    throw new EnvironmentError(`${what} could not be started: ${messageOf(error)}`);
  }
}
