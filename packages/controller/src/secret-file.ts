import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { slug } from '@stplab/containers';
import { newSecret } from '@stplab/runtime';
import type { Lab } from '@stplab/topology';
import { makeStateFolder } from './registry.ts';

/** The secret in this file, which is made if it is not there. Only its owner may read it, and never half written. */
export function keepSecret(path: string): string {
  if (existsSync(path)) return readFileSync(path, 'utf8').trim();
  const secret = newSecret();
  const draft = `${path}.${newSecret().slice(0, 8)}`;
  writeFileSync(draft, secret, { mode: 0o600, flag: 'wx' });
  renameSync(draft, path);
  return secret;
}

/** The file of a stack's secret. One that exists is kept, since Swarm cannot change a secret that is in use. */
export function swarmSecretFile(lab: Lab): string {
  const path = join(makeStateFolder(), `swarm-${slug(lab.name, 'lab')}.secret`);
  keepSecret(path);
  return path;
}
