// The entry point of a thread that simulates labs for a study. An uncaught error ends the thread, and is reported to
// the main thread.
import { parentPort } from 'node:worker_threads';
import { createTaskRunner, type Input, type TaskName } from './tasks.ts';

export type WorkerRequest = { name: TaskName; input: Input<TaskName> } | 'abort';

const stop = new AbortController();
const perform = createTaskRunner({ signal: stop.signal });

parentPort?.on('message', (request: WorkerRequest) => {
  if (request === 'abort') stop.abort();
  else void perform(request.name, request.input).then((output) => parentPort?.postMessage(output));
});
