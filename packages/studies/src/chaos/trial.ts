import { findingTitle, type MeasuredStep, type RuntimeName } from '@stplab/measure';
import { runLab, type Session } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import type { TaskContext } from '../task-context.ts';
import { BpduRateWatch, type RateExcess } from './bpdu-rate.ts';
import { StepHistory } from './causes.ts';
import { type Symptom, symptomsOf } from './symptoms.ts';

/** One run of one sequence of faults. The sequence is the lab's scenario. */
export interface Trial {
  lab: Lab;
  runtime: RuntimeName;
  seed: number;
  maxOutageMs?: number;
}

export interface TrialOutcome {
  /** The first symptom of each kind and cause. It is empty if the trial was interrupted. */
  symptoms: Symptom[];
  warnings: string[];
}

export async function runTrial(
  { lab, runtime, seed, maxOutageMs }: Trial,
  context?: TaskContext,
): Promise<TrialOutcome> {
  const steps: MeasuredStep[] = [];
  const rate = new BpduRateWatch(lab);
  const onSession = (session: Session): void => {
    session.on('recorded', (events, frames) => rate.follow(events, frames));
    session.on('measured', (step) => steps.push(step));
  };
  const { interrupted, warnings } = await runLab(lab, { runtime, seed, capture: 'bpdu', onSession, ...context });
  if (interrupted) return { symptoms: [], warnings: [] };
  const all = steps.flatMap((step, index) => symptomsOf(new StepHistory(steps.slice(0, index), step), maxOutageMs));
  if (rate.excess) all.push(...rateSymptom(rate.excess, steps));
  const titles = all.map(findingTitle);
  return { symptoms: all.filter((symptom, index) => titles.indexOf(findingTitle(symptom)) === index), warnings };
}

function rateSymptom({ atMs, message }: RateExcess, steps: MeasuredStep[]): Symptom[] {
  const position = Math.max(
    0,
    steps.findLastIndex(({ window }) => window.startMs <= atMs),
  );
  const step = steps[position]?.result;
  return step ? [{ kind: 'bpdu-rate', cause: null, message, position, step }] : [];
}
