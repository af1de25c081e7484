// A stopped process cannot hear that it is to go on. Where no engine is at hand to tell it, a second process listens.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { presentsSecret } from '@stplab/link';

export const WAKER_FLAG = '--waker';
const SIGNALS = ['SIGCONT', 'SIGKILL'];

/** Returns once it listens. Null unless `STPLAB_WAKER_PORT` asks for one. */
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

/** The other side of `startWaker`. The path of a request is the signal to send. */
export async function serveWaker(host: string, secret: string): Promise<void> {
  const node = process.ppid;
  process.on('disconnect', () => process.exit());
  const server = createServer((request, response) => {
    const signal = SIGNALS.find((name) => request.url === `/${name}`);
    if (!presentsSecret(request, secret)) response.writeHead(401).end();
    else if (!signal) response.writeHead(404).end();
    // The node ends this process as soon as it wakes, so the answer goes first.
    else response.end(() => process.kill(node, signal));
  });
  await once(server.listen(Number(process.env.STPLAB_WAKER_PORT), host), 'listening');
  process.send?.('listening');
}
