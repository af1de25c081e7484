import { hostname } from 'node:os';
import { type Deployed, DEPLOYMENTS, dockerLines, ID_LABELS, Label, removeLab } from '@stplab/containers';
import { isRunning } from '@stplab/runtime';
import { controllerAddress } from './controller-address.ts';
import type { LabTrace } from './lab-source.ts';

/** Every verb for a running lab looks here first, so an engine that hangs must not hold them up for long. */
const LIST_TIMEOUT_MS = 10_000;

/** The labs that have a container or a network on the engine. With no engine there are none. */
export async function containerLabs(): Promise<LabTrace[]> {
  const keys = [Label.lab, Label.owner, ...DEPLOYMENTS.map((deployment) => ID_LABELS[deployment])];
  const format = `--format=[${keys.map((key) => `{{json (.Label "${key}")}}`).join(',')}]`;
  const list = (...command: string[]): Promise<string[]> =>
    dockerLines([...command, `--filter=label=${Label.lab}`, format], LIST_TIMEOUT_MS).catch(() => []);
  const lines = await Promise.all([list('container', 'ls', '--all'), list('network', 'ls')]);
  return [...new Set(lines.flat())].flatMap((line) => {
    const [name = '', owner = '', ...ids]: string[] = JSON.parse(line);
    const index = ids.findIndex(Boolean);
    const [deployment, id] = [DEPLOYMENTS[index], ids[index]];
    return deployment && id && !isOwned(owner) ? traceOf({ deployment, id, name }) : [];
  });
}

function traceOf(lab: Deployed): LabTrace {
  const { deployment, id, name } = lab;
  return {
    id: deployment === 'docker' ? id : `${id}/${name}`,
    name,
    runtime: deployment,
    controller: async () => (deployment === 'docker' ? 'crashed' : controllerAddress(lab)),
    remove: () => removeLab(lab),
  };
}

/** Containers whose orchestrator may still be running are its own affair: a `run`, or another user's `up`. */
function isOwned(owner: string): boolean {
  const [pid, machine] = owner.split('@');
  return owner !== '' && (machine !== hostname() || isRunning(Number(pid)));
}
