// A lab's secret is the token that every connection to its controller and nodes must present.

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { slug } from '@stplab/containers';
import { newSecret } from '@stplab/runtime';
import type { Lab } from '@stplab/topology';
import { makeStateFolder } from './registry.ts';

/** Returns the secret in this file. A missing file is created atomically, and only its owner may read it. */
export function readOrCreateSecret(path: string): string {
  if (existsSync(path)) return readFileSync(path, 'utf8').trim();
  const secret = newSecret();
  const temporary = `${path}.${newSecret().slice(0, 8)}`;
  writeFileSync(temporary, secret, { mode: 0o600, flag: 'wx' });
  renameSync(temporary, path);
  return secret;
}

/** Returns the path of a stack's secret. An existing file is kept, because Swarm cannot change a secret that is in use. */
export function swarmSecretFile(lab: Lab): string {
  const path = join(makeStateFolder(), `swarm-${slug(lab.name, 'lab')}.secret`);
  readOrCreateSecret(path);
  return path;
}
