import { setTimeout } from 'node:timers/promises';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { type Deployed, type Deployment, filtersOf } from './conventions.ts';
import { docker, dockerLines, requireEngine } from './docker-command.ts';

const RETRY_MS = 250;
const PATIENCE_MS = 60_000;

type Kind = 'service' | 'container' | 'network' | 'volume' | 'secret';

/** Each is in use until those before it have gone. */
const KINDS: Record<Deployment, Kind[]> = {
  docker: ['container', 'network'],
  compose: ['container', 'network', 'volume'],
  swarm: ['service', 'container', 'network', 'secret'],
};

/** Removes all that carries the lab's labels. Another process may be doing the same. */
export async function removeLab(lab: Deployed): Promise<void> {
  await requireEngine();
  for (const kind of KINDS[lab.deployment]) {
    const [all, force] = kind === 'container' ? [['--all'], ['--force']] : [[], []];
    const deadlineMs = performance.now() + PATIENCE_MS;
    let obstacle = 'the engine still lists it';
    for (let round = 0; ; round++) {
      const ids = await dockerLines([kind, 'ls', '--quiet', ...all, ...filtersOf(lab)]);
      if (ids.length === 0) break;
      if (performance.now() > deadlineMs) {
        throw new EnvironmentError(`a ${kind} of the lab "${lab.name}" cannot be removed: ${obstacle}`);
      }
      if (round > 0) await setTimeout(RETRY_MS);
      await docker([kind, 'rm', ...force, ...ids]).catch((error: unknown) => (obstacle = messageOf(error)));
    }
  }
}
