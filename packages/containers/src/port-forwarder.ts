import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { networkInterfaces } from 'node:os';
import { EnvironmentError, messageOf } from '@stplab/errors';
import type { ContainerState } from './container-state.ts';
import { HELPER_FILE } from './conventions.ts';
import type { DockerEngine } from './engine.ts';

export const LOOPBACK = '127.0.0.1';
/** Docker and Podman put these files into every container. */
const CONTAINER_MARKERS = ['/.dockerenv', '/run/.containerenv'];

/**
 * Provides ports on this machine's loopback address that lead into containers.
 *
 * An engine publishes a port on its own loopback address, which is not ours if the engine is remote, or if we run in
 * a container that has the engine's socket mounted. The same port here would then be closed, or would belong to
 * another program, which must not be sent the lab's secret. Swarm cannot publish on loopback alone. In all those
 * cases the traffic is relayed through `docker exec`.
 */
export class PortForwarder {
  private readonly relays = new Map<string, Promise<Server>>();
  private forwardsToHost: Promise<boolean> | undefined;

  constructor(private readonly engine: DockerEngine) {}

  /**
   * Returns the port on this machine that leads to `containerPort`. A `wantedPort` of 0 means that any port will do.
   */
  async open(
    state: ContainerState,
    containerPort: number,
    wantedPort = 0,
  ): Promise<{ port: number; isRelayed: boolean }> {
    const published = state.publishedPort(containerPort);
    if (published && (wantedPort === 0 || wantedPort === published) && (await this.sharesLoopback(state))) {
      return { port: published, isRelayed: false };
    }
    const key = `${state.container} ${containerPort} ${wantedPort}`;
    const relay = this.relays.get(key) ?? this.listen(state.container, containerPort, wantedPort);
    this.relays.set(key, relay);
    const address = (await relay).address();
    return { port: typeof address === 'object' && address ? address.port : 0, isRelayed: true };
  }

  /**
   * Stops accepting connections. A listening relay does not keep the process alive, so a short command need not call
   * this method.
   */
  close(): void {
    for (const relay of this.relays.values()) relay.then((server) => server.close()).catch(() => {});
    this.relays.clear();
  }

  /** Whether the ports that the engine publishes for this container appear on our own loopback address. */
  private async sharesLoopback({ networkId }: ContainerState): Promise<boolean> {
    if (this.engine.isRemote) return false;
    // The engine makes a Linux bridge for each network. If we can see it, we are in the engine's network namespace.
    if (`br-${networkId.slice(0, 12)}` in networkInterfaces()) return true;
    if (CONTAINER_MARKERS.some((path) => existsSync(path))) return false;
    // An engine in a virtual machine, or a rootless one, has its own network but forwards published ports to the host.
    if (process.platform !== 'linux') return true;
    this.forwardsToHost ??= this.engine.run(['info', '--format={{.OperatingSystem}} {{.SecurityOptions}}']).then(
      (info) => /Docker Desktop|name=rootless/.test(info),
      () => false,
    );
    return this.forwardsToHost;
  }

  private async listen(container: string, containerPort: number, port: number): Promise<Server> {
    const server = createServer({ noDelay: true }, (socket) => this.relay(socket, container, containerPort));
    await once(server.listen(port, LOOPBACK).unref(), 'listening').catch((error: unknown) => {
      throw new EnvironmentError(`cannot open a port that leads to the lab's container: ${messageOf(error)}`);
    });
    return server;
  }

  private relay(socket: Socket, container: string, containerPort: number): void {
    const helperCommand = ['node', HELPER_FILE, 'relay', String(containerPort)];
    const child = this.engine.stream(['exec', '--interactive', '--', container, ...helperCommand]);
    for (const emitter of [socket, child, child.stdin]) emitter.on('error', () => socket.destroy());
    socket.pipe(child.stdin);
    child.stdout.pipe(socket);
    socket.on('close', () => {
      child.stdin.end();
      child.stdout.resume();
    });
  }
}
