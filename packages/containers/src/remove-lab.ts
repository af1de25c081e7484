import { setTimeout } from 'node:timers/promises';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { type DeployedLab, type DeploymentMethod, labFilters } from './conventions.ts';
import type { DockerEngine } from './engine.ts';

const RETRY_INTERVAL_MS = 250;
const TIMEOUT_MS = 60_000;

type ObjectKind = 'service' | 'container' | 'network' | 'volume' | 'secret';

/** The order matters: an object is in use, and cannot be removed, until the kinds before it have gone. */
const REMOVAL_ORDER: Record<DeploymentMethod, ObjectKind[]> = {
  docker: ['container', 'network'],
  compose: ['container', 'network', 'volume'],
  swarm: ['service', 'container', 'network', 'secret'],
};

/** Removes everything that carries the lab's labels. It is safe for another process to do the same at the same time. */
export async function removeLab(engine: DockerEngine, lab: DeployedLab): Promise<void> {
  await engine.requireAnswer();
  for (const kind of REMOVAL_ORDER[lab.deployment]) {
    const [all, force] = kind === 'container' ? [['--all'], ['--force']] : [[], []];
    const deadlineMs = performance.now() + TIMEOUT_MS;
    let reason = 'the engine still lists it';
    for (let round = 0; ; round++) {
      const ids = await engine.lines([kind, 'ls', '--quiet', ...all, ...labFilters(lab)]);
      if (ids.length === 0) break;
      if (performance.now() > deadlineMs) {
        throw new EnvironmentError(`a ${kind} of the lab "${lab.name}" cannot be removed: ${reason}`);
      }
      if (round > 0) await setTimeout(RETRY_INTERVAL_MS);
      await engine.run([kind, 'rm', ...force, '--', ...ids]).catch((error: unknown) => (reason = messageOf(error)));
    }
  }
}
