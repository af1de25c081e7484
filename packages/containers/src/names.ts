import { createHash } from 'node:crypto';
import { UsageError } from '@stplab/errors';
import { allNodes, type Lab } from '@stplab/topology';
import { CONTROLLER_SERVICE } from './conventions.ts';

/** Swarm allows 63 characters for the names of a stack and of its service together. */
const MAX_CHARACTERS = 30;

/** Turns a name into a valid host name. `fallback` is put in front if the result would not start with a letter. */
export function slug(name: string, fallback: string): string {
  const letters = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = letters.match(/[a-z\d]+/g) ?? [];
  const joined = (/^[a-z]/.test(words[0] ?? '') ? words : [fallback, ...words]).join('-');
  return joined.slice(0, MAX_CHARACTERS).replace(/-$/, '');
}

/**
 * Returns the name of a lab's Compose project or stack. Two labs in one project would replace each other's containers,
 * so a digest is added if the slug has lost part of the lab's name.
 */
export function projectName(labName: string): string {
  const plain = slug(labName, 'lab');
  if (plain.length < MAX_CHARACTERS - 1 && !/[^\P{L}a-z]/iu.test(labName.normalize('NFKD'))) return plain;
  const digest = createHash('sha256').update(labName).digest('hex').slice(0, 6);
  return `${plain.slice(0, MAX_CHARACTERS - digest.length - 1)}-${digest}`;
}

/** Returns the command that removes a lab by its name, in a form that is safe to paste into a POSIX shell. */
export function downCommand(labName: string): string {
  if (/^\w[\w./-]*$/.test(labName)) return `stplab down ${labName}`;
  return `stplab down --lab='${labName.replaceAll("'", "'\\''")}'`;
}

/** Maps each node's name to a unique host name for its container or service. A valid host name stays as it is. */
export function serviceNames(lab: Lab): Map<string, string> {
  const names = allNodes(lab).map(({ name }) => name);
  const reserved = [CONTROLLER_SERVICE, 'localhost'];
  const alreadyValid = new Set(names.filter((name) => name === slug(name, 'node') && !reserved.includes(name)));
  const taken = new Set([...reserved, ...alreadyValid]);
  return new Map(
    names.map((name) => {
      if (alreadyValid.has(name)) return [name, name];
      const stem = slug(name, 'node');
      let service = stem;
      for (let copy = 2; taken.has(service); copy++) service = `${stem}-${copy}`;
      taken.add(service);
      return [name, service];
    }),
  );
}

export function refuseExternals({ externals: [external] }: Lab): void {
  if (!external) return;
  throw new UsageError(
    `the external "${external.name}" listens on an address of this machine, which a container does not have: ` +
      'use the process runtime',
  );
}
