import type { ControllerAddress } from './client.ts';

/** What the registry or a Docker engine knows about a lab that is up, or that has left something behind. */
export interface LabRecord {
  /** A lab that both the registry and the engine know has the same id in both. */
  id: string;
  name: string;
  /** The runtime as `ls` shows it: `process`, `docker`, `compose` or `swarm`. */
  runtime: string;
  /** Whether this user's `up` or `run` started the lab. */
  isOwn: boolean;
  /** Whether the process that ran the lab has died. A Compose lab or a stack has no such process. */
  hasCrashed: boolean;
  /** Returns where the controller listens or, if it does not, the lab's state, such as `starting` or `crashed`. */
  controller(): Promise<ControllerAddress | string>;
  /** Returns the end of the controller's log, which may explain a crash. */
  logTail?(): string;
  /** Removes everything that belongs to the lab, and nothing else. It is safe to repeat. */
  remove(): Promise<void>;
}
