// The entry point of a thread that simulates labs for a study. An error ends the thread, and reaches its owner.
import { parentPort } from 'node:worker_threads';
import { type Input, performer, type TaskName } from './tasks.ts';

export type WorkerRequest = { name: TaskName; input: Input<TaskName> } | 'abort';

const stop = new AbortController();
const perform = performer({ signal: stop.signal });

parentPort?.on('message', (request: WorkerRequest) => {
  if (request === 'abort') stop.abort();
  else void perform(request.name, request.input).then((output) => parentPort?.postMessage(output));
});
