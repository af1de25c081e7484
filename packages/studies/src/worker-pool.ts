import { once, setMaxListeners } from 'node:events';
import { Worker } from 'node:worker_threads';
import { EnvironmentError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import { packageFile } from '@stplab/runtime';
import { Barrier } from './barrier.ts';
import { createTaskRunner, type PerformTask } from './tasks.ts';
import type { WorkerRequest } from './worker.ts';

const WORKER_ENTRY = 'dist/worker.js';

export interface PoolOptions {
  runtime: RuntimeName;
  jobs: number;
  signal?: AbortSignal;
}

/** Performs one task at a time, either in a thread of its own or in the main thread. */
interface TaskWorker {
  perform: PerformTask;
  close(): Promise<unknown>;
}

/**
 * Calls `work` for each item, with up to `jobs` calls in progress at once. Each simulation worker has its own thread.
 * Labs on the wall clock start together in batches, because starting one lab's nodes would disturb the timing of those
 * already running. The first error stops all workers.
 */
export async function runInPool<Item>(
  items: readonly Item[],
  { runtime, jobs, signal }: PoolOptions,
  work: (item: Item, perform: PerformTask, index: number) => Promise<void>,
): Promise<void> {
  const count = Math.min(jobs, items.length);
  const failure = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  setMaxListeners(0, stop);
  const rendezvous = new Barrier(count);
  const queue = items.entries();

  const drain = async (): Promise<void> => {
    let worker: TaskWorker | undefined;
    try {
      worker = runtime === 'sim' && count > 1 ? threadWorker(stop) : localWorker(rendezvous, stop);
      for (const [index, item] of queue) {
        if (stop.aborted) return;
        await work(item, worker.perform, index);
      }
    } catch (error) {
      failure.abort(error);
    } finally {
      await worker?.close();
    }
  };
  await Promise.all(Array.from({ length: count }, drain));
  failure.signal.throwIfAborted();
}

function localWorker(rendezvous: Barrier, signal: AbortSignal): TaskWorker {
  return {
    perform: createTaskRunner({ signal, rendezvous: rendezvous.arrive }),
    close: () => Promise.resolve(rendezvous.leave()),
  };
}

function threadWorker(signal: AbortSignal): TaskWorker {
  const thread = startThread();
  const post = (request: WorkerRequest): void => thread.postMessage(request);
  signal.addEventListener('abort', () => post('abort'));
  return {
    async perform(name, input) {
      post({ name, input });
      const [output] = await once(thread, 'message').catch(throwThreadError);
      return output;
    },
    close: () => thread.terminate(),
  };
}

function startThread(): Worker {
  try {
    // Do not inherit the Node.js flags of the calling program. Some, such as --input-type, do not work in a thread.
    return new Worker(packageFile(WORKER_ENTRY), { execArgv: [] });
  } catch (error) {
    return throwThreadError(error);
  }
}

/** A thread that cannot start or runs out of memory is the machine's failure. Any other error is passed on as it is. */
function throwThreadError(error: unknown): never {
  const isShortage =
    error instanceof Error && 'code' in error && /^ERR_WORKER_(INIT_FAILED|OUT_OF_MEMORY)$/.test(String(error.code));
  throw isShortage ? new EnvironmentError(`a worker thread failed (${error.message}); try a lower --jobs`) : error;
}
