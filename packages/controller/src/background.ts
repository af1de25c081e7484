import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { EnvironmentError, UsageError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import { runtimes } from '@stplab/orchestrator';
import { labIdArgument, newSecret, packageFile, startChild } from '@stplab/runtime';
import type { Lab } from '@stplab/topology';
import { type ControllerAddress, LabClient } from './client.ts';
import type { ControllerOptions } from './controller.ts';
import { LIVE_PATIENCE_MS } from './live-lab.ts';
import { CONTROLLER_HOST, lastWordsOf, logPath, makeStateFolder, register, unregister } from './registry.ts';
import { listLabs } from './running-labs.ts';
import { deserializeError, type SerializedError, serializeError } from './serialized-error.ts';

export interface LabOrder {
  lab: Lab;
  runtime: Exclude<RuntimeName, 'sim'>;
  seed: number;
}

type Answer = { address: ControllerAddress } | { refusal: SerializedError };

/** Starts a controller that outlives this process, and returns once the lab has booted. Aborting gives the lab up. */
export async function startInBackground(order: LabOrder, signal: AbortSignal): Promise<LabClient> {
  const labId = randomBytes(8).toString('hex');
  const folder = makeStateFolder();
  const log = openSync(logPath(labId), 'wx', 0o600);
  const child = await startChild("the lab's controller", () =>
    fork(packageFile('dist/stplab.js'), ['controller', labIdArgument(labId)], {
      cwd: folder,
      env: { ...process.env, STPLAB_STATE_DIR: folder },
      execArgv: [],
      detached: true,
      serialization: 'advanced',
      stdio: ['ignore', log, log, 'ipc'],
    }),
  )
    .finally(() => closeSync(log))
    .catch((error: unknown) => {
      unregister(labId);
      throw error;
    });
  child.send(order, () => {});
  const giveUp = (): boolean => child.kill('SIGTERM');
  signal.addEventListener('abort', giveUp);
  const exited = once(child, 'exit');
  const [answer]: (Answer | undefined)[] = await Promise.race([once(child, 'message'), exited.then(() => [])]);
  signal.removeEventListener('abort', giveUp);

  if (answer && 'address' in answer && !signal.aborted) {
    child.disconnect();
    child.unref();
    return LabClient.connect(order.lab.name, answer.address);
  }
  await exited;
  const lastWords = answer || signal.aborted ? '' : lastWordsOf(labId);
  await (await listLabs()).find(({ id }) => id === labId)?.remove();
  unregister(labId);
  if (answer && 'refusal' in answer) throw deserializeError(answer.refusal);
  throw new EnvironmentError(`the controller ended before the lab was up\n${lastWords}`.trim());
}

/** The other side of `startInBackground`: the whole life of the controller's process. */
export async function serveInBackground(
  labId: string,
  serve: (options: Omit<ControllerOptions, 'signal'>) => Promise<void>,
): Promise<void> {
  if (!process.connected) throw new UsageError('"stplab up" starts the controller');
  const { lab, runtime: name, seed } = await new Promise<LabOrder>((resolve) => process.once('message', resolve));
  const secret = newSecret();
  const entry = { name: lab.name, runtime: name, pid: process.pid, secret };
  const answer = (message: Answer): unknown => process.connected && process.send?.(message, () => {});
  let isUp = false;
  try {
    register(labId, { ...entry, port: null });
    await claimName(lab.name, labId);
    await serve({
      lab,
      seed,
      secret,
      runtime: await runtimes[name]({ lab, seed, replyTimeoutMs: LIVE_PATIENCE_MS, labId }),
      listen: { host: CONTROLLER_HOST, port: 0 },
      onReady(port) {
        register(labId, { ...entry, port });
        isUp = true;
        answer({ address: { host: CONTROLLER_HOST, port, secret } });
      },
    });
  } catch (error) {
    // The entry and the log stay, to show that the lab crashed and why.
    if (isUp) throw error;
    answer({ refusal: serializeError(error) });
  }
  unregister(labId);
}

/** Each controller registers first and looks afterwards, so two that start together cannot both go on. */
async function claimName(name: string, labId: string): Promise<void> {
  for (const other of await listLabs()) {
    if (other.name !== name || other.id === labId) continue;
    const state = await other.dial();
    if (typeof state !== 'string') state.close();
    if (state === 'crashed') await other.remove();
    else throw new UsageError(`a lab "${name}" is up already: take it down, or name this one with --name`);
  }
}
