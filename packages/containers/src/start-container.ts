import { EnvironmentError, messageOf } from '@stplab/errors';
import { CONTROL_PORT } from './conventions.ts';
import { engineHost, isRemote } from './docker-command.ts';

export interface ContainerOrder {
  image: string;
  name: string;
  network: string;
  labels: Record<string, string>;
  secret: string;
}

/** Where a running container's node listens. */
export interface ContainerAddresses {
  /** On the lab's network. */
  host: string;
  /** On this machine's loopback. */
  controlPort: number;
}

export interface Containers {
  start(order: ContainerOrder): Promise<void>;
  /** Null if there is no such container. A paused one has no addresses. */
  inspect(name: string): Promise<{ addresses: ContainerAddresses | null; exitStatus: number } | null>;
}

/** Loads testcontainers, which no other runtime or verb waits for. */
export async function loadContainers(): Promise<Containers> {
  await useEngineOfContext();
  const { GenericContainer, getContainerRuntimeClient, Wait } = await import('testcontainers');
  const client = await getContainerRuntimeClient().catch((error: unknown) => {
    throw new EnvironmentError(`testcontainers cannot use the Docker engine: ${messageOf(error)}`);
  });

  class NodeContainer extends GenericContainer {
    constructor(image: string) {
      super(image);
      const port = `${CONTROL_PORT}/tcp`;
      this.createOpts.ExposedPorts = { [port]: {} };
      // `withExposedPorts` would publish it on every interface.
      this.hostConfig.PortBindings = { [port]: [{ HostIp: '127.0.0.1', HostPort: '' }] };
      this.hostConfig.Init = true;
      this.hostConfig.ReadonlyRootfs = true;
    }
  }

  return {
    async start({ image, name, network, labels, secret }) {
      await new NodeContainer(image)
        .withName(name)
        .withLabels(labels)
        .withNetworkMode(network)
        .withEnvironment({ STPLAB_SECRET: secret })
        .withDroppedCapabilities('ALL')
        .withSecurityOpt('no-new-privileges')
        // Its reaper is an image to pull, which holds the engine's socket and listens on every interface.
        .withAutoCleanup(false)
        // A node is ready when it can be dialled.
        .withWaitStrategy(Wait.forAll([]))
        .start();
    },
    async inspect(name) {
      const found = await client.container
        .getById(name)
        .inspect()
        .catch((error: unknown) => (isNotFound(error) ? null : Promise.reject(error)));
      if (!found) return null;
      const { State, NetworkSettings } = found;
      const host = Object.values(NetworkSettings.Networks)[0]?.IPAddress;
      const controlPort = Number(NetworkSettings.Ports?.[`${CONTROL_PORT}/tcp`]?.[0]?.HostPort);
      const addresses = State.Status === 'running' && host && controlPort ? { host, controlPort } : null;
      return { addresses, exitStatus: State.ExitCode };
    },
  };
}

function isNotFound(error: unknown): boolean {
  return error instanceof Error && 'statusCode' in error && error.statusCode === 404;
}

/** testcontainers knows nothing of contexts, and must use the engine that the `docker` command does. */
async function useEngineOfContext(): Promise<void> {
  const host = await engineHost();
  if (isRemote(host)) {
    throw new EnvironmentError(
      `the Docker engine at ${host} is on another machine, and control ports are published on its loopback only: ` +
        'use "stplab compose"',
    );
  }
  if (/^(unix|tcp):/.test(host)) process.env.DOCKER_HOST = host;
}
