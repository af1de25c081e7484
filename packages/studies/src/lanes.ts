import { once, setMaxListeners } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { RuntimeName } from '@stplab/measure';
import { packageFile } from '@stplab/runtime';
import { Rendezvous } from './rendezvous.ts';
import { type Perform, performer } from './tasks.ts';
import type { WorkerRequest } from './worker.ts';

const WORKER_ENTRY = 'dist/worker.js';

export interface LaneOptions {
  runtime: RuntimeName;
  jobs: number;
  signal?: AbortSignal;
}

/** Performs one task at a time. */
interface Lane {
  perform: Perform;
  close(): Promise<unknown>;
}

/**
 * Does the work for each item, `jobs` at a time. Simulations get a thread each. Labs on the wall clock go in waves,
 * because starting one lab's nodes would disturb the timing of the others. The first error stops all.
 */
export async function inLanes<Item>(
  items: readonly Item[],
  { runtime, jobs, signal }: LaneOptions,
  work: (item: Item, perform: Perform, index: number) => Promise<void>,
): Promise<void> {
  const count = Math.min(jobs, items.length);
  const failure = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  setMaxListeners(0, stop);
  const rendezvous = new Rendezvous(count);
  const queue = items.entries();

  const drain = async (): Promise<void> => {
    const lane = runtime === 'sim' && count > 1 ? threadLane(stop) : localLane(rendezvous, stop);
    try {
      for (const [index, item] of queue) {
        if (stop.aborted) return;
        await work(item, lane.perform, index);
      }
    } catch (error) {
      failure.abort(error);
    } finally {
      await lane.close();
    }
  };
  await Promise.all(Array.from({ length: count }, drain));
  failure.signal.throwIfAborted();
}

function localLane(rendezvous: Rendezvous, signal: AbortSignal): Lane {
  return {
    perform: performer({ signal, rendezvous: rendezvous.arrive }),
    close: () => Promise.resolve(rendezvous.leave()),
  };
}

function threadLane(signal: AbortSignal): Lane {
  // The flags of the program that called the API, such as --input-type, need not suit a thread.
  const worker = new Worker(packageFile(WORKER_ENTRY), { execArgv: [] });
  const post = (request: WorkerRequest): void => worker.postMessage(request);
  signal.addEventListener('abort', () => post('abort'));
  return {
    async perform(name, input) {
      post({ name, input });
      const [output] = await once(worker, 'message');
      return output;
    },
    close: () => worker.terminate(),
  };
}
