import { setTimeout } from 'node:timers/promises';
import { EnvironmentError, messageOf, UsageError } from '@stplab/errors';
import { LabClient } from './client.ts';
import type { LabTrace } from './lab-source.ts';
import { labSources } from './sources.ts';

/** How long a controller may take to end its nodes before they are ended for it. */
const STOP_PATIENCE_MS = 30_000;

const ADVICE: Record<string, string> = {
  starting: 'try again in a moment',
  'without its controller': 'start that container with Docker, or remove the lab with "stplab down"',
};

/** A lab that is up, or what is left of one, with all that the sources know of it. */
export class FoundLab {
  readonly id: string;
  readonly name: string;
  readonly runtime: string;

  constructor(private readonly traces: [LabTrace, ...LabTrace[]]) {
    [{ id: this.id, name: this.name, runtime: this.runtime }] = traces;
  }

  /** A client, or in a word or two why there can be none. */
  async dial(): Promise<LabClient | string> {
    const address = await this.traces[0].controller();
    if (typeof address === 'string') return address;
    return LabClient.connect(this.name, address).catch((error: unknown) =>
      messageOf(error).includes('401') ? 'refusing its secret' : 'not answering',
    );
  }

  async connect(): Promise<LabClient> {
    const client = await this.dial();
    if (typeof client !== 'string') return client;
    const advice = ADVICE[client] ?? '"stplab down" removes what is left of it';
    const state = `the lab "${this.name}" ${client === 'crashed' ? 'has' : 'is'} ${client}`;
    throw new EnvironmentError(`${state}: ${advice}\n${this.traces[0].lastWords?.() ?? ''}`.trim());
  }

  /** Asks the controller to stop, and then removes whatever is left. It needs neither the lab file nor the controller. */
  async remove(): Promise<void> {
    const client = await this.dial();
    if (typeof client !== 'string') {
      const stopped = client.ask('stop', null).catch(() => {});
      await Promise.race([stopped, setTimeout(STOP_PATIENCE_MS, null, { ref: false })]);
      client.close();
    }
    for (const trace of this.traces) await trace.remove();
  }
}

/** By name. */
export async function listLabs(): Promise<FoundLab[]> {
  const byId = new Map<string, [LabTrace, ...LabTrace[]]>();
  for (const trace of (await Promise.all(labSources.map((source) => source()))).flat()) {
    const known = byId.get(trace.id);
    if (known) known.push(trace);
    else byId.set(trace.id, [trace]);
  }
  const labs = [...byId.values()].map((traces) => new FoundLab(traces));
  return labs.sort((one, other) => one.name.localeCompare(other.name));
}

/** The lab of this name or id, or without one the only lab. Null if there is none, and an error if there are several. */
export function pickLab(labs: readonly FoundLab[], name: string | undefined): FoundLab | null {
  const matches = labs.filter((lab) => name === undefined || lab.name === name.normalize('NFC') || lab.id === name);
  if (matches.length <= 1) return matches[0] ?? null;
  const choices = matches.map((lab) => (name === undefined ? lab.name : `${lab.id} (${lab.runtime})`));
  throw new UsageError(`there are ${matches.length} labs; choose one with --lab: ${choices.join(', ')}`);
}

/** Connects to the lab of this name, or without a name to the only one. */
export async function connectToLab(name: string | undefined): Promise<LabClient> {
  const labs = await listLabs();
  const lab = pickLab(labs, name);
  if (lab) return lab.connect();
  if (labs.length === 0) throw new UsageError('no lab is up: start one with "stplab up LAB"');
  throw new UsageError(`no lab "${name}" is up; these are: ${labs.map((other) => other.name).join(', ')}`);
}
