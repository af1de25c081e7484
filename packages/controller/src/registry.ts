// The registry: a file in this user's state folder for each lab that `up` has started.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DockerEngine, removeLab } from '@stplab/containers';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { killProcessesOf, labHasProcess } from '@stplab/runtime';
import * as z from 'zod';
import type { LabRecord } from './lab-record.ts';

export const CONTROLLER_HOST = '127.0.0.1';
const ENTRY_FILE = /^lab-([\da-f]{16})\.json$/;
const KILL_POLL_MS = 50;
const KILL_ROUNDS = 200;
const LOG_TAIL_CHARS = 2000;

const entrySchema = z.object({
  name: z.string(),
  runtime: z.string(),
  /** The controller's process id. */
  pid: z.int(),
  /** The controller's port, or null while the lab is starting. */
  port: z.int().nullable(),
  secret: z.string(),
  /**
   * The Docker engine that holds the lab's containers. It is stored because the user may have switched `docker` to
   * another engine by the time the lab ends.
   */
  engine: z.object({ host: z.string(), variables: z.record(z.string(), z.string()) }).optional(),
});

export type RegistryEntry = z.output<typeof entrySchema>;

export function stateFolder(): string {
  const { STPLAB_STATE_DIR: configuredFolder, XDG_STATE_HOME: xdgStateFolder } = process.env;
  return resolve(configuredFolder || join(xdgStateFolder || join(homedir(), '.local', 'state'), 'stplab'));
}

export function makeStateFolder(): string {
  mkdirSync(stateFolder(), { recursive: true, mode: 0o700 });
  return stateFolder();
}

/** Returns the path of the file that receives the output of a lab's controller. */
export function logPath(labId: string): string {
  return join(stateFolder(), `lab-${labId}.log`);
}

export function logTailOf(labId: string): string {
  return existsSync(logPath(labId)) ? readFileSync(logPath(labId), 'utf8').slice(-LOG_TAIL_CHARS).trim() : '';
}

function entryPath(labId: string): string {
  return join(stateFolder(), `lab-${labId}.json`);
}

/** The entry holds the lab's secret, so only its owner may read it. The rename makes the write atomic. */
export function register(labId: string, entry: RegistryEntry): void {
  const temporary = `${entryPath(labId)}.new`;
  writeFileSync(temporary, `${JSON.stringify(entry, null, 2)}\n`, { mode: 0o600, flag: 'wx' });
  renameSync(temporary, entryPath(labId));
}

export function unregister(labId: string): void {
  for (const path of [logPath(labId), `${entryPath(labId)}.new`, entryPath(labId)]) rmSync(path, { force: true });
}

/** Returns the labs that this user has started with `up` on this machine. */
export function registeredLabs(): LabRecord[] {
  const files = existsSync(stateFolder()) ? readdirSync(stateFolder()) : [];
  return files.flatMap((file) => {
    const [, id] = ENTRY_FILE.exec(file) ?? [];
    const entry = id === undefined ? null : readEntry(id);
    return id !== undefined && entry ? recordOf(id, entry) : [];
  });
}

/**
 * Returns null if the entry has just been removed, or belongs to another user. A damaged entry gets its id as its name,
 * so that `down` can remove it.
 */
function readEntry(labId: string): RegistryEntry | null {
  const path = entryPath(labId);
  const owner = statSync(path, { throwIfNoEntry: false })?.uid;
  if (owner === undefined || owner !== (process.getuid?.() ?? owner)) return null;
  try {
    return entrySchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    return existsSync(path) ? { name: labId, runtime: 'unknown', pid: 0, port: null, secret: '' } : null;
  }
}

function recordOf(id: string, entry: RegistryEntry): LabRecord {
  const { name, runtime, pid, port, secret } = entry;
  const hasCrashed = !labHasProcess(id, pid);
  return {
    id,
    name,
    runtime,
    isStartedByThisUser: true,
    hasCrashed,
    async controller() {
      if (hasCrashed) return 'crashed';
      return port === null ? 'starting' : { host: CONTROLLER_HOST, port, secret };
    },
    logTail: () => logTailOf(id),
    async remove() {
      for (let round = 0; killProcessesOf(id) > 0; round++) {
        if (round === KILL_ROUNDS) throw new EnvironmentError(`some processes of the lab "${name}" will not end`);
        await setTimeout(KILL_POLL_MS);
      }
      if (runtime === 'docker') await removeContainers(id, entry);
      unregister(id);
    },
  };
}

/** This throws if the lab's engine does not answer. The entry then stays, because the containers may still exist. */
async function removeContainers(id: string, { name, engine: settings }: RegistryEntry): Promise<void> {
  const engine = settings ? new DockerEngine(settings) : await DockerEngine.resolve();
  await removeLab(engine, { deployment: 'docker', id, name }).catch((error: unknown) => {
    throw new EnvironmentError(`${messageOf(error)}\nIf the lab's engine is gone for good, delete ${entryPath(id)}`);
  });
}
