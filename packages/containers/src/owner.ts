import { hostname, userInfo } from 'node:os';
import { isRunning } from '@stplab/runtime';
import { Label } from './conventions.ts';

/** Returns the user's numeric id, or on Windows the user's name. */
export function currentUser(): string {
  return String(process.getuid?.() ?? userInfo().username);
}

/** Returns the labels that record who starts a lab's containers. */
export function ownerLabels(): Record<string, string> {
  return { [Label.owner]: `${process.pid}@${hostname()}`, [Label.user]: currentUser() };
}

/** Whether the process in an owner label may still be running. That cannot be ruled out for another machine's process. */
export function mayOwnerBeRunning(owner: string): boolean {
  const [pid, machine] = owner.split('@');
  return machine !== hostname() || isRunning(Number(pid));
}
