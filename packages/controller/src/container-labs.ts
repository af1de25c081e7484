// Finds labs by the labels on a Docker engine's containers and networks. A lab's deployment method is `docker` if a
// `stplab` process started it with `--runtime docker`, and otherwise `compose` or `swarm`.

import {
  currentUser,
  type DeployedLab,
  DEPLOYMENT_METHODS,
  DockerEngine,
  DockerTimeoutError,
  ID_LABELS,
  Label,
  mayOwnerBeRunning,
  removeLab,
} from '@stplab/containers';
import { controllerAddress } from './controller-address.ts';
import type { LabRecord } from './lab-record.ts';

/** How long an engine on this machine, and one on another, may take to list its labs. */
export interface ListTimeouts {
  localMs: number;
  remoteMs: number;
}

/**
 * Returns the labs that have a container or a network on the Docker engine, or null if the engine did not answer in
 * time. If Docker is not installed or not running, there are no such labs.
 */
export async function containerLabs({ localMs, remoteMs }: ListTimeouts): Promise<LabRecord[] | null> {
  const labels = [Label.lab, Label.owner, Label.user, ...DEPLOYMENT_METHODS.map((deployment) => ID_LABELS[deployment])];
  const format = `--format=[${labels.map((label) => `{{json (.Label "${label}")}}`).join(',')}]`;
  try {
    const engine = await DockerEngine.resolve(localMs);
    const list = (...command: string[]): Promise<string[]> =>
      engine.lines([...command, `--filter=label=${Label.lab}`, format], engine.isRemote ? remoteMs : localMs);
    const lines = await Promise.all([list('container', 'ls', '--all'), list('network', 'ls')]);
    return [...new Set(lines.flat())].flatMap((line) => recordOf(engine, JSON.parse(line)) ?? []);
  } catch (error) {
    return error instanceof DockerTimeoutError ? null : [];
  }
}

function recordOf(engine: DockerEngine, [name = '', owner = '', user = '', ...ids]: string[]): LabRecord | null {
  const index = ids.findIndex(Boolean);
  const [deployment, id] = [DEPLOYMENT_METHODS[index], ids[index]];
  // A lab is not listed while the process that started its containers is running, since that process removes them
  // itself. That process may be a `stplab run`, or another user's `stplab up`.
  if (!deployment || !id || (owner !== '' && mayOwnerBeRunning(owner))) return null;
  const lab: DeployedLab = { deployment, id, name };
  return {
    id: deployment === 'docker' ? id : `${id}/${name}`,
    name,
    runtime: deployment,
    isStartedByThisUser: deployment === 'docker' && owner !== '' && user === currentUser(),
    // A `docker` lab gets here only if no running process owns it. Compose and Swarm labs never have an owner.
    hasCrashed: deployment === 'docker',
    controller: async () => (deployment === 'docker' ? 'crashed' : controllerAddress(engine, lab)),
    remove: () => removeLab(engine, lab),
  };
}
