import type { RunResult } from '@stplab/measure';
import { RunAborted, type RunHooks, runLab, type RunOptions, type RunShortcuts } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { playTrial, type Trial, type TrialOutcome } from './chaos/trial.ts';

/** The work that a study hands out. Inputs and outputs are plain data, so that they can cross to a thread. */
interface Tasks {
  run: { input: { lab: Lab; options: Omit<RunOptions, 'signal'> & RunShortcuts }; output: RunResult };
  trial: { input: Trial; output: TrialOutcome };
}

export type TaskName = keyof Tasks;
export type Input<Name extends TaskName> = Tasks[Name]['input'];
export type Output<Name extends TaskName> = Tasks[Name]['output'];
export type Perform = <Name extends TaskName>(name: Name, input: Input<Name>) => Promise<Output<Name>>;
export type TaskContext = Pick<RunHooks, 'rendezvous'> & { signal: AbortSignal };

const tasks: { [Name in TaskName]: (input: Input<Name>, context: TaskContext) => Promise<Output<Name>> } = {
  run: ({ lab, options }, context) => keepingSteps(runLab(lab, { ...options, ...context })),
  trial: playTrial,
};

export function performer(context: TaskContext): Perform {
  return (name, input) => tasks[name](input, context);
}

/** A run that the environment ended gives its result, which names the error, in place of throwing. */
export function keepingSteps(run: Promise<RunResult>): Promise<RunResult> {
  return run.catch((error: unknown) => (error instanceof RunAborted ? error.result : Promise.reject(error)));
}
