import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { EnvironmentError } from '@stplab/errors';
import { packageFile, startChild } from '@stplab/runtime';
import { HELPER_FILE } from './conventions.ts';
import type { StartRequest } from './testcontainers-process.ts';

/**
 * Creates and starts containers with the testcontainers library, in a child process. That library reads its settings
 * from `process.env` and keeps one client for a whole process. In a child process, it cannot disturb a program that
 * uses stplab's API, and that program's own use of testcontainers cannot redirect it to another engine. After `signal`
 * is aborted, the containers that are already starting are finished, and no more are started.
 */
export async function startContainers(request: StartRequest, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return;
  const child = await startChild('the process that starts containers', () =>
    spawn(process.execPath, [packageFile(`dist/${HELPER_FILE}`), 'start-containers'], {
      stdio: ['pipe', 'ignore', 'pipe'],
      detached: true,
      windowsHide: true,
    }),
  );
  const cancel = (): void => void child.stdin.end();
  signal.addEventListener('abort', cancel);
  // The request goes through standard input because it holds the lab's secret, which other users could read on a
  // command line.
  child.stdin.on('error', () => {}).write(`${JSON.stringify(request)}\n`);
  try {
    const [stderr] = await Promise.all([text(child.stderr), once(child, 'close')]);
    if (child.exitCode !== 0) throw new EnvironmentError(stderr.trim() || 'the process that starts containers failed');
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}
