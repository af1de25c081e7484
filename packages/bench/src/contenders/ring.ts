import { setTimeout } from 'node:timers/promises';
import type { Namespace } from '../peers.ts';
import type { ProbingResult } from '../programs/prober.ts';
import type { Resources } from '../resources.ts';

const ECHO_PORT = 7;
const READY_TIMEOUT_MS = 90_000;

/** A Linux host in its own network namespace. The contender must create the network device that `device` names. */
export interface RingHost {
  name: string;
  namespace: Namespace;
  device: string;
  /** The index of the bridge that the host is connected to. */
  bridge: number;
}

/** The link between bridge 0, which is the root, and the root port of bridge 1. */
export interface RootLink {
  cut(): Promise<void>;
  restore(): Promise<void>;
  /** Finishes any pending work, which would otherwise compete with the next cut for CPU time. */
  finishPendingWork?(): Promise<void>;
}

/**
 * A contender is one of the implementations that are compared. It builds a ring of bridges with default timers in the
 * namespace `core`, with the hosts on edge ports.
 */
export type RingContender = (
  resources: Resources,
  core: Namespace,
  size: number,
  hosts: RingHost[],
) => Promise<RootLink>;

/** A contender's ring, together with the hosts and the prober, which are the same for every contender. */
export interface Ring extends RootLink {
  probe(durationMs: number): Promise<ProbingResult>;
}

const ipOf = ({ bridge }: RingHost): string => `198.51.100.${bridge + 1}`;
const macOf = ({ bridge }: RingHost): string => `02:be:00:00:00:0${bridge + 1}`;

/** Builds a ring, and returns once probes get through it. */
export async function startRing(resources: Resources, contender: RingContender, size: number): Promise<Ring> {
  const server = { name: 'server', namespace: await resources.createNamespace(), device: 'eth0', bridge: 0 };
  const pc = { name: 'pc', namespace: await resources.createNamespace(), device: 'eth0', bridge: 1 };
  const link = await contender(resources, await resources.createNamespace(), size, [server, pc]);
  // Static neighbour entries keep ARP out of the measurement. ARP would refresh the bridges' MAC address tables, and
  // could delay the probes.
  const assignAddresses = (host: RingHost, other: RingHost): Promise<void> =>
    host.namespace.ip(
      `link set ${host.device} address ${macOf(host)}`,
      `address add ${ipOf(host)}/24 dev ${host.device}`,
      `neighbour add ${ipOf(other)} lladdr ${macOf(other)} dev ${host.device}`,
    );
  await Promise.all([assignAddresses(server, pc), assignAddresses(pc, server)]);
  await resources.startProgram('echo.js', [ipOf(server), ECHO_PORT], server.namespace);
  const prober = await resources.startProgram('prober.js', [ipOf(server), ECHO_PORT], pc.namespace);
  const probe = (durationMs: number): Promise<ProbingResult> => prober.ask(durationMs);

  const startMs = performance.now();
  while ((await probe(200)).lost > 0) {
    if (performance.now() - startMs > READY_TIMEOUT_MS) throw new Error('no probe got through a new ring');
    await setTimeout(500);
  }
  return { ...link, probe };
}

/**
 * Returns a bridge's priority. The priorities break every tie, so that each contender blocks the same port. In a
 * triangle that port is on bridge 1.
 */
export function ringPriority(index: number, size: number): number {
  if (index === 0) return 0;
  return index > size / 2 ? 4096 : 32768;
}
