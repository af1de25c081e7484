import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import {
  CONTROL_PORT,
  type Deployed,
  docker,
  dockerLines,
  engineHost,
  ERRAND_ENTRY,
  filtersOf,
  isRemote,
  Label,
  VIEW_PORT,
} from '@stplab/containers';
import { EnvironmentError, messageOf } from '@stplab/errors';
import type { ControllerAddress, ForwardedPort } from './client.ts';

const LOOPBACK = '127.0.0.1';

/** Where this machine reaches the controller of a Compose lab or a stack, or why it cannot. */
export async function controllerAddress(lab: Deployed): Promise<ControllerAddress | string> {
  const filters = [...filtersOf(lab), `--filter=label=${Label.role}=controller`, '--filter=status=running'];
  const [found] = await dockerLines(['container', 'ls', ...filters, '--format={{.ID}} {{.Ports}}']);
  const [container] = found?.split(' ') ?? [];
  if (!found || !container) return 'without its controller';
  // Whoever may use the engine may have the secret.
  const secret = await docker(['exec', container, 'node', ERRAND_ENTRY, 'secret']).catch(() => null);
  if (secret === null) return 'starting';
  const isNear = !isRemote(await engineHost());
  const open = async (inner: number, wanted: number): Promise<ForwardedPort> => {
    const [, published] = new RegExp(`127\\.0\\.0\\.1:(\\d+)->${inner}/tcp`).exec(found) ?? [];
    const port = Number(published);
    if (published && isNear && (wanted === 0 || wanted === port)) return { port, isRelayed: false };
    return { port: await relay(container, inner, wanted), isRelayed: true };
  };
  const { port } = await open(CONTROL_PORT, 0);
  return { host: LOOPBACK, port, secret, view: { port: VIEW_PORT, open: (wanted) => open(VIEW_PORT, wanted) } };
}

/**
 * Opens a port on this machine's loopback that leads, through the engine, to one in a container. Swarm cannot publish
 * on loopback alone, and the loopback of a remote engine is out of reach.
 */
async function relay(container: string, inner: number, port: number): Promise<number> {
  const server = createServer({ noDelay: true }, (socket) => {
    const command = ['exec', '--interactive', container, 'node', ERRAND_ENTRY, 'relay', String(inner)];
    const child = spawn('docker', command, { stdio: ['pipe', 'pipe', 'ignore'], detached: true, windowsHide: true });
    const hangUp = (): void => void socket.destroy();
    for (const part of [socket, child, child.stdin]) part.on('error', hangUp);
    socket.pipe(child.stdin);
    child.stdout.pipe(socket);
    socket.on('close', () => {
      child.stdin.end();
      child.stdout.resume();
    });
  });
  await once(server.listen(port, LOOPBACK).unref(), 'listening').catch((error: unknown) => {
    throw new EnvironmentError(`cannot open a port to the lab's controller: ${messageOf(error)}`);
  });
  const address = server.address();
  return typeof address === 'object' && address ? address.port : 0;
}
