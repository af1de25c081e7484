// This program starts a lab and applies steps to it. It is a separate process so that the lab can run in another
// network namespace.
import type { LabDocument } from '@stplab/topology';
import { BenchLab } from '../bench-lab.ts';
import { serve } from './serve.ts';

const lab = await BenchLab.launch(JSON.parse(process.argv[2] ?? '') as LabDocument);
await lab.beginStep(null);

/**
 * Each request is a scenario step. A null request finishes the previous step, so that gathering its results does not
 * compete with the next step.
 */
serve(async (step: object | null) => {
  if (step) return lab.beginStep(step);
  await lab.session.finish();
});
