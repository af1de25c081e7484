import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { removeLab } from '@stplab/containers';
import { EnvironmentError } from '@stplab/errors';
import { belongsTo, killProcessesOf } from '@stplab/runtime';
import * as z from 'zod';
import type { LabTrace } from './lab-source.ts';

export const CONTROLLER_HOST = '127.0.0.1';
const ENTRY_FILE = /^lab-([\da-f]{16})\.json$/;
const KILL_POLL_MS = 50;
const KILL_ROUNDS = 200;
const LAST_WORDS_CHARS = 2000;

const entrySchema = z.object({
  name: z.string(),
  runtime: z.string(),
  /** The controller's. */
  pid: z.int(),
  /** Null while the lab is starting. */
  port: z.int().nullable(),
  secret: z.string(),
});

export type RegistryEntry = z.output<typeof entrySchema>;

export function stateFolder(): string {
  const { STPLAB_STATE_DIR: chosen, XDG_STATE_HOME: state } = process.env;
  return resolve(chosen || join(state || join(homedir(), '.local', 'state'), 'stplab'));
}

export function makeStateFolder(): string {
  mkdirSync(stateFolder(), { recursive: true, mode: 0o700 });
  return stateFolder();
}

/** Where a lab's controller writes what went wrong. */
export function logPath(labId: string): string {
  return join(stateFolder(), `lab-${labId}.log`);
}

export function lastWordsOf(labId: string): string {
  return existsSync(logPath(labId)) ? readFileSync(logPath(labId), 'utf8').slice(-LAST_WORDS_CHARS).trim() : '';
}

function entryPath(labId: string): string {
  return join(stateFolder(), `lab-${labId}.json`);
}

/** The entry holds the lab's secret, so only its owner may read it. Nobody sees it half written. */
export function register(labId: string, entry: RegistryEntry): void {
  const draft = `${entryPath(labId)}.new`;
  writeFileSync(draft, `${JSON.stringify(entry, null, 2)}\n`, { mode: 0o600, flag: 'wx' });
  renameSync(draft, entryPath(labId));
}

export function unregister(labId: string): void {
  for (const path of [logPath(labId), `${entryPath(labId)}.new`, entryPath(labId)]) rmSync(path, { force: true });
}

/** The labs that this user has brought up on this machine. */
export async function registeredLabs(): Promise<LabTrace[]> {
  const files = existsSync(stateFolder()) ? readdirSync(stateFolder()) : [];
  return files.flatMap((file) => {
    const [, id] = ENTRY_FILE.exec(file) ?? [];
    const entry = id === undefined ? null : readEntry(id);
    return id !== undefined && entry ? traceOf(id, entry) : [];
  });
}

/** Null if it has just been removed, or is another user's. A damaged one is named by its id, so that `down` can clear it. */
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

function traceOf(id: string, { name, runtime, pid, port, secret }: RegistryEntry): LabTrace {
  return {
    id,
    name,
    runtime,
    async controller() {
      if (!belongsTo(id, pid)) return 'crashed';
      return port === null ? 'starting' : { host: CONTROLLER_HOST, port, secret };
    },
    lastWords: () => lastWordsOf(id),
    async remove() {
      for (let round = 0; killProcessesOf(id) > 0; round++) {
        if (round === KILL_ROUNDS) throw new EnvironmentError(`some processes of the lab "${name}" will not end`);
        await setTimeout(KILL_POLL_MS);
      }
      // The entry stays if no engine answers, since the containers may well be there.
      if (runtime === 'docker') await removeLab({ deployment: 'docker', id, name });
      unregister(id);
    },
  };
}
