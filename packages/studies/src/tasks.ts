import type { RunResult } from '@stplab/measure';
import { runLab, type RunOptions, type RunShortcuts } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { Assessor, type Baseline, type Findings } from './assess/assessor.ts';
import type { Plan } from './assess/plan.ts';
import { type ProbedOutcome, type ProbedRun, tryProbed } from './assess/probed-run.ts';
import { playTrial, type Trial, type TrialOutcome } from './chaos/trial.ts';
import { keepingSteps } from './keeping-steps.ts';
import type { TaskContext } from './task-context.ts';

/** The work that a study hands out. Inputs and outputs are plain data, so that they can cross to a thread. */
interface Tasks {
  run: { input: { lab: Lab; options: Omit<RunOptions, 'signal'> & RunShortcuts }; output: RunResult };
  trial: { input: Trial; output: TrialOutcome };
  probed: { input: ProbedRun; output: ProbedOutcome | { crash: string } };
  /** The lane keeps what it has booted, for the `assessFaults` that follow. */
  bootSlices: { input: Plan; output: Baseline | null };
  assessFaults: { input: number[]; output: Findings[] };
}

export type TaskName = keyof Tasks;
export type Input<Name extends TaskName> = Tasks[Name]['input'];
export type Output<Name extends TaskName> = Tasks[Name]['output'];
export type Perform = <Name extends TaskName>(name: Name, input: Input<Name>) => Promise<Output<Name>>;

export function performer(context: TaskContext): Perform {
  let assessor: Assessor | undefined;
  const tasks: { [Name in TaskName]: (input: Input<Name>) => Promise<Output<Name>> } = {
    run: ({ lab, options }) => keepingSteps(runLab(lab, { ...options, ...context })),
    trial: (trial) => playTrial(trial, context),
    probed: (run) => tryProbed(run, context),
    bootSlices: (plan) => (assessor = new Assessor(plan, context.signal)).boot(),
    assessFaults: async (faults) => assessor?.assess(faults) ?? [],
  };
  return (name, input) => tasks[name](input);
}
