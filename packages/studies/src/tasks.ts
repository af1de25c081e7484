// A study (compare, sweep, chaos or assess) runs many labs, and shares that work among workers as tasks.
import type { RunResult } from '@stplab/measure';
import { runLab, type RunOptions, type RunShortcuts } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { Assessor, type Baseline, type FaultImpact } from './assess/assessor.ts';
import type { Plan } from './assess/plan.ts';
import { type ProbedOutcome, type ProbedRun, tryRunWithProbes } from './assess/probed-run.ts';
import { runTrial, type Trial, type TrialOutcome } from './chaos/trial.ts';
import { keepPartialResult } from './partial-result.ts';
import type { TaskContext } from './task-context.ts';

/** The tasks that a study gives to its workers. Inputs and outputs are plain data, so they can be sent to a thread. */
interface Tasks {
  run: { input: { lab: Lab; options: Omit<RunOptions, 'signal'> & RunShortcuts }; output: RunResult };
  /** Runs one of `chaos`'s sequences of faults. */
  trial: { input: Trial; output: TrialOutcome };
  /** Runs one of `assess`'s faults in a full lab, with probes. */
  probed: { input: ProbedRun; output: ProbedOutcome | { crash: string } };
  /**
   * Boots the slices (independent sets of VLANs) of an assessment. The worker keeps them for the `assessFaults` tasks
   * that follow.
   */
  bootSlices: { input: Plan; output: Baseline | null };
  /** Estimates the impact of the faults that have these indexes in the plan. */
  assessFaults: { input: number[]; output: FaultImpact[] };
}

export type TaskName = keyof Tasks;
export type Input<Name extends TaskName> = Tasks[Name]['input'];
export type Output<Name extends TaskName> = Tasks[Name]['output'];
export type PerformTask = <Name extends TaskName>(name: Name, input: Input<Name>) => Promise<Output<Name>>;

export function createTaskRunner(context: TaskContext): PerformTask {
  let assessor: Assessor | undefined;
  const tasks: { [Name in TaskName]: (input: Input<Name>) => Promise<Output<Name>> } = {
    run: ({ lab, options }) => keepPartialResult(runLab(lab, { ...options, ...context })),
    trial: (trial) => runTrial(trial, context),
    probed: (run) => tryRunWithProbes(run, context),
    bootSlices: (plan) => (assessor = new Assessor(plan, context.signal)).boot(),
    assessFaults: async (faults) => assessor?.assess(faults) ?? [],
  };
  return (name, input) => tasks[name](input);
}
