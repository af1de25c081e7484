import { setTimeout } from 'node:timers/promises';
import { downCommand } from '@stplab/containers';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { LabClient } from './client.ts';
import type { LabRecord } from './lab-record.ts';

/** How long a controller may take to stop its nodes. After that, they are killed. */
const STOP_TIMEOUT_MS = 30_000;

/** A lab that is up, or the remains of one. */
export class FoundLab {
  readonly id: string;
  readonly name: string;
  readonly runtime: string;
  /** Whether this user's `up` or `run` started the lab. */
  readonly isStartedByThisUser: boolean;
  readonly hasCrashed: boolean;

  constructor(private readonly record: LabRecord) {
    ({
      id: this.id,
      name: this.name,
      runtime: this.runtime,
      isStartedByThisUser: this.isStartedByThisUser,
      hasCrashed: this.hasCrashed,
    } = record);
  }

  /** Returns a client or, if the controller cannot be reached, the lab's state, such as `crashed`. */
  async tryConnect(): Promise<LabClient | string> {
    const address = await this.record.controller();
    if (typeof address === 'string') return address;
    return LabClient.connect(this.name, address).catch((error: unknown) =>
      messageOf(error).includes('401') ? 'refusing its secret' : 'not answering',
    );
  }

  async connect(): Promise<LabClient> {
    const clientOrState = await this.tryConnect();
    if (typeof clientOrState !== 'string') return clientOrState;
    const problem = `the lab "${this.name}" ${clientOrState === 'crashed' ? 'has' : 'is'} ${clientOrState}`;
    throw new EnvironmentError(`${problem}: ${this.adviceFor(clientOrState)}\n${this.record.logTail?.() ?? ''}`.trim());
  }

  /** Asks the controller to stop, and then removes whatever is left. It works without the lab file or the controller. */
  async remove(): Promise<void> {
    const client = await this.tryConnect();
    if (typeof client !== 'string') {
      const stopped = client.ask('stop', null).catch(() => {});
      await Promise.race([stopped, setTimeout(STOP_TIMEOUT_MS, null, { ref: false })]);
      client.close();
    }
    await this.record.remove();
  }

  private adviceFor(state: string): string {
    const down = this.isStartedByThisUser ? 'stplab down' : downCommand(this.name);
    if (state === 'starting') return 'try again in a moment';
    if (state === 'without its controller') return `start that container with Docker, or remove the lab with "${down}"`;
    return `"${down}" removes what is left of it`;
  }
}
