import { execFile } from 'node:child_process';
import { EnvironmentError, messageOf } from '@stplab/errors';

const TIMEOUT_MS = 120_000;
const ENGINE_TIMEOUT_MS = 20_000;
const LINES_KEPT = 5;

/**
 * Runs the `docker` command, with no shell, and returns its output. It knows the user's contexts and registries, and
 * starts in a fraction of the time that testcontainers takes to load.
 */
export function docker(args: readonly string[], timeoutMs = TIMEOUT_MS): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { timeout: timeoutMs, killSignal: 'SIGKILL', maxBuffer: Infinity, windowsHide: true } as const;
    execFile('docker', args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout.trim());
      const said = stderr.trim().split('\n').slice(-LINES_KEPT).join('\n') || error.message;
      const reason = error.killed ? `"docker ${args[0]}" did not end in ${timeoutMs / 1000} s` : said;
      reject(new EnvironmentError(error.code === 'ENOENT' ? 'the command "docker" is not installed' : reason));
    });
  });
}

export async function dockerLines(args: readonly string[], timeoutMs?: number): Promise<string[]> {
  return (await docker(args, timeoutMs)).split(/\r?\n/).filter(Boolean);
}

export async function requireEngine(): Promise<void> {
  await docker(['version', '--format={{.Server.Version}}'], ENGINE_TIMEOUT_MS).catch((error: unknown) => {
    throw new EnvironmentError(`no Docker engine answers: ${messageOf(error)}`);
  });
}

/** The end of what a container's program wrote to standard error. Empty if there is no such container. */
export function lastWords(container: string): Promise<string> {
  return new Promise((resolve) => {
    const options = { timeout: ENGINE_TIMEOUT_MS, windowsHide: true };
    execFile('docker', ['logs', '--tail=20', container], options, (error, _out, log) => resolve(error ? '' : log));
  });
}

/** Where the engine of the `docker` command listens. Empty if the command does not say. */
export async function engineHost(): Promise<string> {
  return (
    process.env.DOCKER_HOST || docker(['context', 'inspect', '--format={{.Endpoints.docker.Host}}']).catch(() => '')
  );
}

/** Whether ports that this engine publishes on its loopback are out of this machine's reach. */
export function isRemote(host: string): boolean {
  return /^(ssh:|tcp:(?!\/\/(localhost|127\.0\.0\.1)(:|$)))/.test(host);
}

/** Makes a container run, whether it has ended, is paused or holds a stopped process. */
export async function rouse(container: string): Promise<void> {
  const state = await docker(['inspect', '--format={{.State.Status}}', container]);
  if (state === 'paused') await docker(['unpause', container]);
  if (state === 'paused' || state === 'running') await docker(['kill', '--signal=CONT', container]);
  else await docker(['start', container]);
}
