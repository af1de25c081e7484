import type { StepInFolder, Study } from '../../report/data.ts';

/** Returns a function that opens a step's replay, or null if the report has no replay of that step. */
export type ReplayOpener = (placed: StepInFolder) => (() => void) | null;
/** The props of a component that shows the results of one kind of command, such as `sweep`. */
export type StudyProps<Kind extends Study['kind']> = {
  study: Extract<Study, { kind: Kind }>;
  replayOpener: ReplayOpener;
};
