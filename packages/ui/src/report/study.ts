import {
  type AnyResult,
  convergenceSamplesMs,
  histogramOf,
  outageSamplesMs,
  repeatsByStep,
  statisticsOf,
  type StepResult,
  stepTitle,
  summarizeStep,
} from '@stplab/measure';
import type { RepeatedStep, Study } from './data.ts';
import type { ReplayRequest } from './read-replays.ts';
import { worstStep } from './worst-step.ts';

const HISTOGRAM_BINS = 24;
const REPORT_FOLDER = '.';

/** Returns the summary that a report shows for a result (`study`), and the runs to replay, the most important first. */
export function planReport(result: AnyResult): { study: Study; replayRequests: ReplayRequest[] } {
  switch (result.kind) {
    // The result of a plain `run` has no `kind`.
    case undefined: {
      const steps = repeatedSteps(result.steps, REPORT_FOLDER);
      const isRepeated = result.steps.some(({ run }) => run > 0);
      const replayRequests = [...worstRuns(steps), 0].map((run) => ({
        folder: REPORT_FOLDER,
        run,
        title: `run ${run}`,
      }));
      return { study: isRepeated ? { kind: 'repeats', steps } : { kind: 'run' }, replayRequests };
    }
    case 'compare': {
      const protocols = result.runs.map(({ protocol, steps, folder }) => ({
        protocol,
        steps: repeatedSteps(steps, folder ?? null),
      }));
      const replayRequests = protocols
        .flatMap(({ protocol, steps }) =>
          worstRuns(steps).flatMap((run, rank) => {
            const [{ folder = null, runs = 1 } = {}] = steps;
            return folder === null ? [] : { folder, run, rank, title: runs > 1 ? `${protocol}, run ${run}` : protocol };
          }),
        )
        .sort((one, other) => one.rank - other.rank);
      return { study: { kind: 'compare', protocols }, replayRequests };
    }
    case 'sweep': {
      const faults = result.faults.flatMap(({ outcome, outageMs, outages, cutOff, folder = null, step: index }) => {
        const step = result.steps[index];
        return step ? { outcome, outageMs, outages, cutOff, folder, step: summarizeStep(step) } : [];
      });
      const replayRequests = faults.flatMap(({ folder, step }) =>
        folder === null ? [] : { folder, run: step.run, title: `the lab of ${stepTitle(step)}` },
      );
      return { study: { kind: 'sweep', faults }, replayRequests };
    }
    case 'chaos': {
      const findings = result.findings.map((finding) => ({ ...finding, step: summarizeStep(finding.step) }));
      return { study: { kind: 'chaos', runs: result.runs, faults: result.faults, findings }, replayRequests: [] };
    }
  }
}

function repeatedSteps(steps: readonly StepResult[], folder: string | null): RepeatedStep[] {
  const statistics = statisticsOf(steps);
  return repeatsByStep(steps).flatMap((repeats, index) => {
    const [figures, worst] = [statistics[index], worstStep(repeats)];
    if (!figures || !worst) return [];
    const samplesMs = figures.outage ? outageSamplesMs(repeats) : convergenceSamplesMs(repeats);
    return { ...figures, folder, step: summarizeStep(worst), histogram: histogramOf(samplesMs, HISTOGRAM_BINS) };
  });
}

/** Returns the number of the run in which each step did worst. Failed steps come first, and the boot comes last. */
function worstRuns(steps: readonly RepeatedStep[]): number[] {
  const bootLast = [...steps.slice(1), ...steps.slice(0, 1)];
  const failedFirst = bootLast.sort((one, other) => Number(one.step.ok) - Number(other.step.ok));
  return [...new Set(failedFirst.map(({ step }) => step.run))];
}
