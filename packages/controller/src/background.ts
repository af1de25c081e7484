// Starts the controller of `stplab up` as a background process. The controller runs the lab's nodes and takes commands
// for them. It records itself in the registry, a folder with one file for each lab that this user has started.

import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { DockerRuntime, engineVariables } from '@stplab/containers';
import { EnvironmentError, UsageError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import { runtimes } from '@stplab/orchestrator';
import { labIdArgument, newSecret, packageFile, startChild } from '@stplab/runtime';
import type { Lab } from '@stplab/topology';
import { type ControllerAddress, LabClient } from './client.ts';
import type { ControllerOptions } from './controller.ts';
import { LIVE_REPLY_TIMEOUT_MS } from './live-lab.ts';
import { CONTROLLER_HOST, logTailOf, logPath, makeStateFolder, register, unregister } from './registry.ts';
import { listLabsWithLongTimeouts, listRegisteredLabs } from './running-labs.ts';
import { deserializeError, type SerializedError, serializeError } from './serialized-error.ts';

/** What `up` sends to the controller's process. */
export interface BackgroundLab {
  lab: Lab;
  runtime: Exclude<RuntimeName, 'sim'>;
  seed: number;
}

/** What the controller's process sends back: where it listens, or why the lab could not start. */
type StartupReply = { address: ControllerAddress } | { refusal: SerializedError };

/** Starts a controller that outlives this process, and returns once the lab has booted. `signal` cancels the start. */
export async function startInBackground(request: BackgroundLab, signal: AbortSignal): Promise<LabClient> {
  const labId = randomBytes(8).toString('hex');
  const folder = makeStateFolder();
  const log = openSync(logPath(labId), 'wx', 0o600);
  const child = await startChild("the lab's controller", () =>
    fork(packageFile('dist/stplab.js'), ['controller', labIdArgument(labId)], {
      cwd: folder,
      env: { ...process.env, ...engineVariables(), STPLAB_STATE_DIR: folder },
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
  child.send(request, () => {});
  const cancel = (): boolean => child.kill('SIGTERM');
  signal.addEventListener('abort', cancel);
  const exited = once(child, 'exit');
  const [answer]: (StartupReply | undefined)[] = await Promise.race([once(child, 'message'), exited.then(() => [])]);
  signal.removeEventListener('abort', cancel);

  if (answer && 'address' in answer && !signal.aborted) {
    child.disconnect();
    child.unref();
    return LabClient.connect(request.lab.name, answer.address);
  }
  await exited;
  const logTail = answer || signal.aborted ? '' : logTailOf(labId);
  await listRegisteredLabs()
    .find(({ id }) => id === labId)
    ?.remove();
  unregister(labId);
  if (answer && 'refusal' in answer) throw deserializeError(answer.refusal);
  throw new EnvironmentError(`the controller ended before the lab was up\n${logTail}`.trim());
}

/** Runs in the process that `startInBackground` starts, and returns when the lab has ended. */
export async function serveInBackground(
  labId: string,
  serve: (options: Omit<ControllerOptions, 'signal'>) => Promise<void>,
): Promise<void> {
  if (!process.connected) throw new UsageError('only "stplab up" can start a controller');
  const { lab, runtime: name, seed } = await new Promise<BackgroundLab>((resolve) => process.once('message', resolve));
  const secret = newSecret();
  const entry = { name: lab.name, runtime: name, pid: process.pid, secret };
  const answer = (message: StartupReply): unknown => process.connected && process.send?.(message, () => {});
  let isUp = false;
  try {
    register(labId, { ...entry, port: null });
    await claimName(lab.name, labId, name);
    const runtime = await runtimes[name]({ lab, seed, replyTimeoutMs: LIVE_REPLY_TIMEOUT_MS, labId });
    const engine = runtime instanceof DockerRuntime ? runtime.engine.settings : undefined;
    register(labId, { ...entry, engine, port: null });
    await serve({
      lab,
      seed,
      secret,
      runtime,
      listen: { host: CONTROLLER_HOST, port: 0 },
      onReady(port) {
        register(labId, { ...entry, engine, port });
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

/**
 * Throws if a lab of this name is up, and removes what this user's crashed labs of this name have left behind. Each
 * controller registers before it calls this function, so if two start together, they cannot both continue.
 */
async function claimName(name: string, labId: string, runtime: BackgroundLab['runtime']): Promise<void> {
  // Docker is asked only for a lab that runs in containers, so that a slow engine cannot delay a lab that runs as
  // processes.
  const otherLabs = runtime === 'docker' ? (await listLabsWithLongTimeouts()).labs : listRegisteredLabs();
  for (const other of otherLabs) {
    if (other.name !== name || other.id === labId) continue;
    const state = await other.tryConnect();
    if (typeof state !== 'string') state.close();
    if (state !== 'crashed') {
      throw new UsageError(`a lab "${name}" is up already: take it down, or give this one another name with --name`);
    }
    // A lab that runs as processes does not remove the containers of a crashed lab. That is left to `stplab down`.
    if (other.isStartedByThisUser && (runtime === 'docker' || other.runtime !== 'docker')) await other.remove();
  }
}
