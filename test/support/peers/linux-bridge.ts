import { readFileSync } from 'node:fs';
import type { Namespace } from './namespace.ts';
import { type PeerBridge, type PeerBridgeOptions, PORT_COST } from './peer-bridge.ts';

/** The port states, indexed by their numbers in linux/if_bridge.h. */
const STATES = ['disabled', 'listening', 'learning', 'forwarding', 'blocking'];
const TICKS_PER_S = 100;

/** Adds a Linux bridge, which runs the kernel's 802.1D. It has no edge ports, so host ports wait two forward delays. */
export async function addLinuxBridge(namespace: Namespace, options: PeerBridgeOptions): Promise<PeerBridge> {
  const { name, priority, timers = { helloS: 2, maxAgeS: 20, forwardDelayS: 15 } } = options;
  const ports = [...options.ports, ...(options.edgePorts ?? [])];
  const times = { hello_time: timers.helloS, max_age: timers.maxAgeS, forward_delay: timers.forwardDelayS };
  const settings = Object.entries(times).map(([key, seconds]) => `${key} ${seconds * TICKS_PER_S}`);
  await namespace.ip(
    `link add ${name} type bridge stp_state 1 priority ${priority} ${settings.join(' ')}`,
    ...ports.flatMap((port) => [
      `link set ${port} master ${name}`,
      `link set ${port} type bridge_slave cost ${PORT_COST}`,
    ]),
    `link set ${name} up`,
  );

  // The status is read from sysfs, because `ip -d link` prints the bridge's own ID where the root's ID should be.
  const read = (file: string): string => readFileSync(namespace.path(`/sys/class/net/${file}`), 'utf8').trim();
  const number = (file: string): number => Number(read(file));
  return {
    status: async () => ({
      bridgeId: read(`${name}/bridge/bridge_id`),
      rootId: read(`${name}/bridge/root_id`),
      rootPathCost: number(`${name}/bridge/root_path_cost`),
      rootPort: ports.find((port) => number(`${port}/brport/port_no`) === number(`${name}/bridge/root_port`)) ?? null,
      states: Object.fromEntries(ports.map((port) => [port, STATES[number(`${port}/brport/state`)] ?? 'unknown'])),
    }),
  };
}
