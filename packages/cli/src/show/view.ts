import type { LabClient } from '@stplab/controller';
import type { LabSnapshot } from './snapshot.ts';

export interface Shown {
  /** Its keys in the JSON document. */
  data: object;
  text: string;
}

/** One subject of `show`. */
export type View = (snapshot: LabSnapshot, client: LabClient) => Shown | Promise<Shown>;
