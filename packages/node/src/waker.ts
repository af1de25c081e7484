// A stopped process cannot receive a command to resume. Where no container engine is available to resume it, a second
// process, the waker, listens for that command.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { presentsSecret } from '@stplab/link';

export const WAKER_FLAG = '--waker';
const SIGNALS = ['SIGCONT', 'SIGKILL'];

/** Starts the waker, and resolves once it is listening. Resolves to null unless `STPLAB_WAKER_PORT` is set. */
export async function startWaker(): Promise<ChildProcess | null> {
  const [, entry] = process.argv;
  if (!process.env.STPLAB_WAKER_PORT || !entry) return null;
  const waker = fork(entry, [WAKER_FLAG]);
  await new Promise((resolve, reject) => {
    waker.on('message', resolve);
    waker.on('error', ({ message }) =>
      reject(new Error(`the helper that "freeze" needs could not be started: ${message}`)),
    );
    waker.on('exit', () => reject(new Error('the process that would wake this node did not start')));
  });
  return waker;
}

/** Runs in the waker's process. The path of each HTTP request names the signal to send to the node. */
export async function serveWaker(host: string, secret: string): Promise<void> {
  const node = process.ppid;
  process.on('disconnect', () => process.exit());
  const server = createServer((request, response) => {
    const signal = SIGNALS.find((name) => request.url === `/${name}`);
    if (!presentsSecret(request, secret)) response.writeHead(401).end();
    else if (!signal) response.writeHead(404).end();
    // The node kills the waker as soon as the node resumes, so the response is sent before the signal.
    else response.end(() => process.kill(node, signal));
  });
  await once(server.listen(Number(process.env.STPLAB_WAKER_PORT), host), 'listening');
  process.send?.('listening');
}
