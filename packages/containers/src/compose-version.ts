import { execFile } from 'node:child_process';

const TIMEOUT_MS = 20_000;

/** 1 is the old `docker-compose` in Python. 2 stands for every later version. */
export type ComposeVersion = 1 | 2;

/**
 * Returns 1 if the `docker-compose` command on this machine is Compose v1, and otherwise 2. The check does not contact
 * a Docker engine.
 */
export function installedComposeVersion(): Promise<ComposeVersion> {
  return new Promise((resolve) => {
    const options = { timeout: TIMEOUT_MS, killSignal: 'SIGKILL', windowsHide: true } as const;
    execFile('docker-compose', ['version', '--short'], options, (_error, stdout) =>
      resolve(/^1\./.test(stdout) ? 1 : 2),
    );
  });
}
