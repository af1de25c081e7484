import type { PlacedStep, Study } from '../../report/data.ts';

/** Returns a function that opens a step's replay, or null if the report has no replay of that step. */
export type Opener = (placed: PlacedStep) => (() => void) | null;
export type Props<Kind extends Study['kind']> = { study: Extract<Study, { kind: Kind }>; opener: Opener };
