import type { ControllerAddress } from './client.ts';

/** What one source knows of a lab that is up, or that has left something behind. */
export interface LabTrace {
  /** Traces with one id are of one lab. */
  id: string;
  name: string;
  /** As `ls` shows it: `process`, `docker`, `compose`. */
  runtime: string;
  /** Where the controller listens, or why it does not, in a word or two: `starting`, `crashed`. */
  controller(): Promise<ControllerAddress | string>;
  /** The end of what its controller wrote, which after a crash may say why. */
  lastWords?(): string;
  /** Removes all that this source has of the lab, and nothing else. It can be repeated. */
  remove(): Promise<void>;
}

/** A place where labs are found. One that is not there, such as a Docker engine, has no labs. */
export type LabSource = () => Promise<LabTrace[]>;
