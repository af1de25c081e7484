import { UsageError } from '@stplab/errors';
import { allNodes, type Lab } from '@stplab/topology';
import { CONTROLLER_SERVICE } from './conventions.ts';

/** Swarm allows 63 characters for a stack's name and a service's together. */
const MAX_CHARACTERS = 30;

/** As much of a name as can be a host name. */
export function slug(name: string, fallback: string): string {
  const letters = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = letters.match(/[a-z\d]+/g) ?? [];
  const joined = (/^[a-z]/.test(words[0] ?? '') ? words : [fallback, ...words]).join('-');
  return joined.slice(0, MAX_CHARACTERS).replace(/-$/, '');
}

/** A host name for each node's container or service. A name that is one already stays as it is. */
export function serviceNames(lab: Lab): Map<string, string> {
  const names = allNodes(lab).map(({ name }) => name);
  const reserved = [CONTROLLER_SERVICE, 'localhost'];
  const fitting = new Set(names.filter((name) => name === slug(name, 'node') && !reserved.includes(name)));
  const taken = new Set([...reserved, ...fitting]);
  return new Map(
    names.map((name) => {
      if (fitting.has(name)) return [name, name];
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
