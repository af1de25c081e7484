import type { RunHooks } from '@stplab/orchestrator';

/** What a task gets from the thread that runs it: a signal to stop, and a way to start together with other labs. */
export type TaskContext = Pick<RunHooks, 'rendezvous'> & { signal: AbortSignal };
