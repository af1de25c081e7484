import { once } from 'node:events';
import type { LabClient, LabSummary, StepFigures } from '@stplab/controller';
import { stepTitle } from '@stplab/measure';
import { Exit } from './exit-status.ts';
import { print, printJson, printWarning } from './terminal/print.ts';
import type { Progress } from './terminal/progress.ts';
import { stepNotes, stepTable } from './terminal/step-table.ts';

const POLL_MS = 500;

/**
 * Waits until a step (the boot, a fault or a repair) of a running lab has been measured, and meanwhile shows what the
 * step is waiting for. Returns null if `signal` aborts the wait.
 */
export async function awaitStep(
  client: LabClient,
  id: number,
  progress: Progress,
  signal: AbortSignal,
): Promise<StepFigures | null> {
  const show = ({ settling }: LabSummary): void =>
    progress.show(() => (settling?.id === id ? runningStepLine(settling) : 'waiting for the last probes'));
  const poll = setInterval(() => void client.ask('summary', null).then(show, () => {}), POLL_MS);
  try {
    if (signal.aborted) return null;
    return await Promise.race([client.ask('figures', id), once(signal, 'abort').then(() => null)]);
  } finally {
    clearInterval(poll);
    progress.stop();
  }
}

/**
 * Describes a step that is still running: its title, its elapsed time and the reason that the network has not converged
 * (`obstacle`).
 */
export function runningStepLine({ elapsedMs, obstacle, ...title }: NonNullable<LabSummary['settling']>): string {
  const waitingFor = obstacle ?? 'converged; waiting for the topology change to end';
  return `${stepTitle(title)} [${(elapsedMs / 1000).toFixed(0)} s] ${waitingFor}`;
}

/**
 * Prints a step's measurements, and sets the exit status according to whether the step passed. `extraSections` are
 * printed after the table, except with `--json`.
 */
export async function reportStep(
  client: LabClient,
  { step, warnings }: StepFigures,
  { json, extraSections = [] }: { json?: boolean; extraSections?: string[] },
): Promise<void> {
  if (json) {
    const { runtime, seed } = await client.ask('summary', null);
    printJson({ lab: client.name, runtime, seed, warnings, ...step });
  } else print([stepTable([step]), stepNotes(step).join('\n'), ...extraSections].filter(Boolean).join('\n\n'));
  if (!json && step.converged === null)
    print('Another fault was applied before the network was known to have converged after this one.');
  warnings.forEach(printWarning);
  process.exitCode = step.ok ? Exit.ok : Exit.networkFailed;
}
