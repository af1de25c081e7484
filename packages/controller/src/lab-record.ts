import type { ControllerAddress } from './client.ts';

/**
 * What is known about a lab that is up, or that has left something behind. It comes from a Docker engine or from the
 * registry, a folder with one file for each lab that this user has started with `stplab up`.
 */
export interface LabRecord {
  /** A lab that both the registry and the engine know has the same id in both. */
  id: string;
  name: string;
  /** The runtime as `ls` shows it: `process`, `docker`, `compose` or `swarm`. */
  runtime: string;
  /** Whether this user's `up` or `run` started the lab. */
  isStartedByThisUser: boolean;
  /** Whether the process that ran the lab has died. A Compose lab or a stack has no such process. */
  hasCrashed: boolean;
  /** Returns where the controller listens or, if it does not, the lab's state, such as `starting` or `crashed`. */
  controller(): Promise<ControllerAddress | string>;
  /** Returns the end of the controller's log, which may explain a crash. */
  logTail?(): string;
  /** Removes everything that belongs to the lab, and nothing else. It is safe to repeat. */
  remove(): Promise<void>;
}
