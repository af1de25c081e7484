// Finds labs. The registry, a folder with one file for each lab that this user has started with `stplab up`, is read
// first. The Docker engine is asked only if the registry is not enough.
import { UsageError } from '@stplab/errors';
import { containerLabs, type ListTimeouts } from './container-labs.ts';
import { FoundLab } from './found-lab.ts';
import { registeredLabs } from './registry.ts';

/** The timeouts for when a command needs a lab that is not in the registry, and so can only be on the engine. */
const LONG_TIMEOUTS: ListTimeouts = { localMs: 10_000, remoteMs: 10_000 };
/** The timeouts for listing labs, when the engine may well have none. */
const SHORT_TIMEOUTS: ListTimeouts = { localMs: 3000, remoteMs: 10_000 };
/**
 * The timeouts for when the registry has a lab that runs as processes. An engine that hangs must not delay commands for
 * that lab.
 */
const SHORTEST_TIMEOUTS: ListTimeouts = { localMs: 1000, remoteMs: 1000 };

export interface LabList {
  /** The labs, sorted by name. */
  labs: FoundLab[];
  /** A warning that the list may be incomplete, or null. */
  warning: string | null;
}

/** Returns the labs that this user's `up` started, sorted by name. It never contacts Docker. */
export function listRegisteredLabs(): FoundLab[] {
  return sortedByName(registeredLabs().map((record) => new FoundLab(record)));
}

/** Returns the labs in this user's registry and on the engine. */
export function listLabs(): Promise<LabList> {
  const hasProcessLab = listRegisteredLabs().some(({ runtime }) => runtime === 'process');
  return listWithEngine(hasProcessLab ? SHORTEST_TIMEOUTS : SHORT_TIMEOUTS);
}

/** Does the same as `listLabs`, but gives a slow engine time to answer. */
export function listLabsWithLongTimeouts(): Promise<LabList> {
  return listWithEngine(LONG_TIMEOUTS);
}

/** Returns the lab with this name or id or, with no name, the only lab. It throws if the choice is not clear. */
export function pickLab(labs: readonly FoundLab[], name: string | undefined): FoundLab | null {
  const matches = labs.filter((lab) => name === undefined || lab.name === name.normalize('NFC') || lab.id === name);
  if (matches.length <= 1) return matches[0] ?? null;
  // This user's running lab can share its name with what a crashed lab has left behind. The running lab is then chosen.
  const running = matches.filter(({ hasCrashed }) => !hasCrashed);
  if (running.length === 1 && matches.every((lab) => lab.isStartedByThisUser && lab.name === running[0]?.name))
    return running[0] ?? null;
  const choices = matches.map((lab) => (name === undefined ? lab.name : `${lab.id} (${lab.runtime})`));
  throw new UsageError(`there are ${matches.length} labs; choose one with --lab: ${choices.join(', ')}`);
}

/** Returns the lab with this name or, with no name, the only lab. A lab from this user's `up` comes before any other. */
export async function findLab(name: string | undefined): Promise<FoundLab> {
  const registeredLab = pickLab(listRegisteredLabs(), name);
  if (registeredLab) return registeredLab;
  const { labs, warning } = await listLabsWithLongTimeouts();
  const lab = pickLab(labs, name);
  if (lab) return lab;
  const problem =
    labs.length === 0
      ? 'no lab is up: start one with "stplab up LAB"'
      : `no lab "${name}" is up; these are: ${labs.map((other) => other.name).join(', ')}`;
  throw new UsageError(warning ? `${problem}\n${warning}` : problem);
}

async function listWithEngine(timeouts: ListTimeouts): Promise<LabList> {
  const labsOnEngine = await containerLabs(timeouts);
  // The registry comes last, so its record replaces the engine's record of the same lab.
  const byId = new Map([...(labsOnEngine ?? []), ...registeredLabs()].map((record) => [record.id, record]));
  return {
    labs: sortedByName([...byId.values()].map((record) => new FoundLab(record))),
    warning: labsOnEngine
      ? null
      : 'the Docker engine did not answer in time, so labs in containers may have been missed',
  };
}

function sortedByName(labs: FoundLab[]): FoundLab[] {
  return labs.sort((one, other) => one.name.localeCompare(other.name));
}
