import { EventEmitter } from 'node:events';
import { EnvironmentError } from '@stplab/errors';
import { expect, test, vi } from 'vitest';
import { runInPool } from './worker-pool.ts';

const failure = vi.hoisted(() => ({ when: '', code: '' }));
const errorOf = () => Object.assign(new Error('EMFILE'), { code: failure.code });

vi.mock('node:worker_threads', () => ({
  Worker: function () {
    if (failure.when === 'at once') throw errorOf();
    const thread = new EventEmitter();
    const postMessage = (request) => request !== 'abort' && setImmediate(() => thread.emit('error', errorOf()));
    return Object.assign(thread, { postMessage, terminate: async () => {} });
  },
}));

const runTwoTasks = () =>
  runInPool([1, 2], { runtime: 'sim', jobs: 2 }, async (_item, perform) => void (await perform('assessFaults', [])));

test.for([
  ['at once', 'ERR_WORKER_INIT_FAILED'],
  ['later', 'ERR_WORKER_INIT_FAILED'],
  ['later', 'ERR_WORKER_OUT_OF_MEMORY'],
])('a thread that fails %s with %s is a failure of the machine, with advice', async ([when, code]) => {
  Object.assign(failure, { when, code });
  await expect(runTwoTasks()).rejects.toThrow(
    new EnvironmentError('a worker thread failed (EMFILE); try a lower --jobs'),
  );
});

test('any other error in a thread is passed on as it is', async () => {
  Object.assign(failure, { when: 'later', code: 'ERR_ASSERTION' });
  await expect(runTwoTasks()).rejects.toMatchObject({ message: 'EMFILE', code: 'ERR_ASSERTION' });
});
