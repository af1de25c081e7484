import { messageOf } from '@stplab/errors';
import type { DockerEngine } from './engine.ts';

/** The parts of `docker container inspect` that are read here. */
interface Inspection {
  State: { Status: string; ExitCode: number };
  NetworkSettings: {
    Networks: Record<string, { NetworkID: string; IPAddress: string }> | null;
    Ports: Record<string, { HostIp: string; HostPort: string }[] | null> | null;
  };
}

export interface ContainerState {
  /** The container's name or id. */
  container: string;
  /** Docker's word for the state, such as `running`, `paused` or `exited`. */
  status: string;
  exitStatus: number;
  /** The id of the lab's network. */
  networkId: string;
  /** The container's IP address on the lab's network. It is empty unless the container runs. */
  address: string;
  /** Returns the port on the engine's loopback address that leads to this TCP port of the container, if there is one. */
  publishedPort(containerPort: number): number | undefined;
}

/** Returns null if there is no such container. */
export async function inspectContainer(engine: DockerEngine, container: string): Promise<ContainerState | null> {
  const json = await engine.run(['container', 'inspect', '--', container]).catch((error: unknown) => {
    if (/no such (container|object)/i.test(messageOf(error))) return null;
    throw error;
  });
  if (json === null) return null;
  const [{ State, NetworkSettings }]: [Inspection] = JSON.parse(json);
  const [network] = Object.values(NetworkSettings.Networks ?? {});
  return {
    container,
    status: State.Status,
    exitStatus: State.ExitCode,
    networkId: network?.NetworkID ?? '',
    address: network?.IPAddress ?? '',
    publishedPort(containerPort) {
      const binding = NetworkSettings.Ports?.[`${containerPort}/tcp`]?.find(({ HostIp }) => HostIp === '127.0.0.1');
      return binding && Number(binding.HostPort);
    },
  };
}

/** Makes a container run, whether it has exited, is paused, or holds a process that SIGSTOP has stopped. */
export async function wakeContainer(engine: DockerEngine, container: string): Promise<void> {
  const status = (await inspectContainer(engine, container))?.status;
  if (status === 'paused') await engine.run(['unpause', '--', container]);
  if (status === 'paused' || status === 'running') await engine.run(['kill', '--signal=CONT', '--', container]);
  else await engine.run(['start', '--', container]);
}
