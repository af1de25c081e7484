import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

const POLL_MS = 100;

/**
 * Reads the lab's secret from the environment or from a file. It waits for the file, because under Compose the
 * controller may not have written it yet.
 */
export async function readSecret(): Promise<string> {
  const { STPLAB_SECRET: given, STPLAB_SECRET_FILE: path } = process.env;
  if (given) return given;
  if (!path) throw new Error('STPLAB_SECRET must hold the secret of the lab, or STPLAB_SECRET_FILE name its file');
  while (!existsSync(path)) await setTimeout(POLL_MS);
  const secret = readFileSync(path, 'utf8').trim();
  if (!secret) throw new Error(`${path} must hold the secret of the lab, and is empty`);
  return secret;
}
