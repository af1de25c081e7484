// The entry point of the helper commands: small jobs that need a process of their own, on the user's machine or in a
// container.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '@stplab/errors';
import { CONTROL_PORT, type DeployedLab } from './conventions.ts';
import { DockerEngine, type EngineSettings } from './engine.ts';
import { retry } from './poll.ts';
import { removeLab } from './remove-lab.ts';
import { serveStartRequest } from './testcontainers-process.ts';

/**
 * `cleanup` removes the lab a second time after this delay. Docker finishes a request even if its sender has died, so a
 * container can appear after the first removal.
 */
const SECOND_REMOVAL_DELAY_MS = 3000;
const CONTROLLER_START_TIMEOUT_MS = 20_000;

/** The argument of `cleanup`. It is passed as JSON, so that no lab's name can be taken for an option. */
export interface CleanupRequest {
  engine: EngineSettings;
  lab: DeployedLab;
}

const helperCommands: Record<string, (argument: string) => Promise<void>> = {
  /**
   * Removes a lab when standard input closes. That happens when the process that runs the lab ends, even if it is
   * killed.
   */
  async cleanup(json) {
    const request: CleanupRequest = JSON.parse(json);
    const engine = new DockerEngine(request.engine);
    await once(process.stdin.resume(), 'close');
    await removeLab(engine, request.lab);
    await setTimeout(SECOND_REMOVAL_DELAY_MS);
    await removeLab(engine, request.lab);
  },

  /** Reads one request from standard input, and starts the containers that it describes. */
  async 'start-containers'() {
    await serveStartRequest();
    // Standard input and the idle connections to the engine would keep the process alive.
    process.exit(0);
  },

  /**
   * Runs in the container that controls a Compose lab. Once that controller listens, it prints the token that clients
   * need to connect.
   */
  async secret() {
    await retry(CONTROLLER_START_TIMEOUT_MS, async () => {
      const socket = connect(CONTROL_PORT, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    });
    console.log(readFileSync(process.env.STPLAB_SECRET_FILE ?? '', 'utf8'));
  },

  /** Runs in a container, and joins standard input and output to one of that container's TCP ports. */
  async relay(port) {
    const socket = connect({ port: Number(port), host: '127.0.0.1', noDelay: true });
    process.stdin.pipe(socket).pipe(process.stdout);
    await once(socket, 'close');
    process.stdin.destroy();
  },
};

async function main([name = '', argument = '']: string[]): Promise<void> {
  const command = helperCommands[name];
  if (!command) throw new Error(`there is no helper command "${name}"`);
  await command(argument);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
