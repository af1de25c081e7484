import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

const POLL_MS = 100;

/**
 * Reads the lab's secret from the environment or from a file. It waits for the file, because under Compose the
 * controller may not have written it yet.
 */
export async function readSecret(): Promise<string> {
  const { STPLAB_SECRET: fromEnvironment, STPLAB_SECRET_FILE: path } = process.env;
  if (fromEnvironment) return fromEnvironment;
  if (!path)
    throw new Error(
      'STPLAB_SECRET must hold the secret of the lab, or STPLAB_SECRET_FILE must name a file that holds it',
    );
  while (!existsSync(path)) await setTimeout(POLL_MS);
  const secret = readFileSync(path, 'utf8').trim();
  if (!secret) throw new Error(`${path} must hold the secret of the lab, but the file is empty`);
  return secret;
}
