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
  const hostName = (/^[a-z]/.test(words[0] ?? '') ? words : [fallback, ...words]).join('-');
  return hostName.slice(0, MAX_CHARACTERS).replace(/-$/, '');
}

/**
 * Returns the name of a lab's Compose project or stack. Two labs in one project would replace each other's containers,
 * so a digest is added if the slug has lost part of the lab's name.
 */
export function projectName(labName: string): string {
  const labSlug = slug(labName, 'lab');
  if (labSlug.length < MAX_CHARACTERS - 1 && !/[^\P{L}a-z]/iu.test(labName.normalize('NFKD'))) return labSlug;
  const digest = createHash('sha256').update(labName).digest('hex').slice(0, 6);
  return `${labSlug.slice(0, MAX_CHARACTERS - digest.length - 1)}-${digest}`;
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
  const validNames = new Set(names.filter((name) => name === slug(name, 'node') && !reserved.includes(name)));
  const takenNames = new Set([...reserved, ...validNames]);
  return new Map(
    names.map((name) => {
      if (validNames.has(name)) return [name, name];
      const stem = slug(name, 'node');
      let service = stem;
      for (let copy = 2; takenNames.has(service); copy++) service = `${stem}-${copy}`;
      takenNames.add(service);
      return [name, service];
    }),
  );
}

/** Throws if the lab has an external, which is a socket through which another program joins the lab's network. */
export function refuseExternals({ externals: [external] }: Lab): void {
  if (!external) return;
  throw new UsageError(
    `the external "${external.name}" listens on an address of this machine, which a container does not have: ` +
      'use the process runtime',
  );
}
