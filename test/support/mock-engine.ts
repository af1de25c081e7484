import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, type ListenOptions, type Socket } from 'node:net';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { scratch } from './command.ts';
import { need } from './requirements.ts';

/** Starts a server that lasts as long as the test. `connections` holds every connection that it has accepted. */
async function serve(context: TestContext, address: ListenOptions, onConnection: (socket: Socket) => void) {
  const connections: Socket[] = [];
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    connections.push(socket.on('error', () => {}));
    onConnection(socket);
  });
  await once(server.listen(address), 'listening');
  context.onTestFinished(() => {
    server.close();
    for (const socket of connections) socket.destroy();
  });
  const host = address.path ? `unix://${address.path}` : `tcp://127.0.0.1:${(server.address() as any).port}`;
  return { host, connections };
}

const socketPath = (context: TestContext) => ({ path: join(scratch(context), 'engine.sock') });

/** A Docker engine that accepts connections and never answers. */
export const hungEngine = (context: TestContext) => serve(context, socketPath(context), () => {});

/** A Docker engine on a loopback port that nothing should contact. It hangs up at once. */
export const wrongEngine = (context: TestContext) =>
  serve(context, { host: '127.0.0.1', port: 0 }, (socket) => socket.destroy());

/** Returns the address of the test's real engine, which must be a Unix socket. */
export function engineAddress(context: TestContext) {
  const inspect = ['context', 'inspect', '--format={{.Endpoints.docker.Host}}'];
  const host = spawnSync('docker', inspect, { encoding: 'utf8' }).stdout.trim();
  need(context, host.startsWith('unix://'), 'a Docker engine on a Unix socket');
  return host;
}

/**
 * A proxy in front of the real engine. It refuses the two requests of the Engine API that would contact a registry
 * about an image (ImageCreate and DistributionInspect), and records them in `pulls`.
 */
export async function engineWithoutPulls(context: TestContext) {
  const path = engineAddress(context).replace('unix://', '');
  const pulls: string[] = [];
  const { host } = await serve(context, socketPath(context), (client) => {
    const engine = connect({ path, allowHalfOpen: true }).on('error', () => client.destroy());
    engine.pipe(client);
    client.on('end', () => engine.end()).on('close', () => engine.destroy());
    client.on('data', (bytes) => {
      const [pull] = /^(POST \S*\/images\/create|GET \S*\/distribution\/)\S*/.exec(bytes.toString('latin1')) ?? [];
      if (!pull) return void engine.write(bytes);
      pulls.push(decodeURIComponent(pull));
      client.end('HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\nConnection: close\r\n\r\n');
    });
  });
  return { host, pulls };
}
