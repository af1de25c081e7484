import { escapeControls } from '../terminal/print.ts';
import { stepTable } from '../terminal/step-table.ts';
import type { View } from './view.ts';

/** Shows the measurements of the most recent steps (the boot, faults and repairs), whichever client started them. */
export const stepsView: View = async (_snapshot, client) => {
  const recent = await client.ask('steps', null);
  const steps = recent.map(({ step, warnings }) => ({ ...step, bridges: undefined, warnings }));
  const warnings = recent.flatMap((figures) =>
    figures.warnings.map((warning) => `warning: ${escapeControls(warning)}`),
  );
  const table = recent.length > 0 ? stepTable(recent.map(({ step }) => step)) : 'No step has been measured yet.';
  return { data: { steps }, text: [table, warnings.join('\n')].join('\n\n').trimEnd() };
};
