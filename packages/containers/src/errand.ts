// Small jobs that need a process of their own: beside an orchestrator, or in the container of a Compose controller.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '@stplab/errors';
import { CONTROL_PORT } from './conventions.ts';
import { poll } from './poll.ts';
import { removeLab } from './remove-lab.ts';

/** The engine goes on with a request whose sender has died, so a container can appear after the first sweep. */
const SECOND_SWEEP_MS = 3000;
const CONTROLLER_PATIENCE_MS = 20_000;

const errands: Record<string, (args: string[]) => Promise<void>> = {
  /** Removes a lab when standard input closes, as it does when the orchestrator ends, however it ends. */
  async sweep([id = '', name = '']) {
    await once(process.stdin.resume(), 'close');
    await removeLab({ deployment: 'docker', id, name });
    await setTimeout(SECOND_SWEEP_MS);
    await removeLab({ deployment: 'docker', id, name });
  },

  /** Prints the lab's secret once the controller listens. */
  async secret() {
    await poll(CONTROLLER_PATIENCE_MS, async () => {
      const socket = connect(CONTROL_PORT, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    });
    console.log(readFileSync(process.env.STPLAB_SECRET_FILE ?? '', 'utf8'));
  },

  /** Joins standard input and output to a port of the controller's. */
  async relay([port]) {
    const socket = connect({ port: Number(port), host: '127.0.0.1', noDelay: true });
    process.stdin.pipe(socket).pipe(process.stdout);
    await once(socket, 'close');
    process.stdin.destroy();
  },
};

const [errand = '', ...args] = process.argv.slice(2);
(errands[errand]?.(args) ?? Promise.reject(new Error(`there is no errand "${errand}"`))).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
