import type { LabClient } from '@stplab/controller';
import type { LabSnapshot } from './snapshot.ts';

export interface ViewOutput {
  /** The keys that this view adds to the `--json` output. */
  data: object;
  text: string;
}

/** Produces the output for one subject of `show`, such as `tree` or `ports`. */
export type View = (snapshot: LabSnapshot, client: LabClient) => ViewOutput | Promise<ViewOutput>;
