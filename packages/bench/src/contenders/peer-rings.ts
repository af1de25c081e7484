// This file builds the rings that stplab is compared with: one of Open vSwitch bridges, and one of Linux bridges.
// `core` is the network namespace that holds a ring's bridges.
import { spawn } from 'node:child_process';
import { addCable, addLinuxBridge, type Namespace, OpenVswitch, type PeerBridgeOptions } from '../peers.ts';
import type { Resources } from '../resources.ts';
import { type RingContender, type RingHost, ringPriority, type RootLink } from './ring.ts';

/** Creates the veth pairs of a ring, and returns the options for the bridges that join them. */
async function addRingCables(core: Namespace, size: number, hosts: RingHost[]): Promise<PeerBridgeOptions[]> {
  const indexes = [...Array(size).keys()];
  const endInCore = (device: string): { namespace: Namespace; device: string } => ({ namespace: core, device });
  for (const index of indexes) await addCable(endInCore(`next${index}`), endInCore(`back${(index + 1) % size}`));
  for (const host of hosts) await addCable(endInCore(host.name), host);
  return indexes.map((index) => ({
    name: `sw${index}`,
    priority: ringPriority(index, size),
    ports: [`back${index}`, `next${index}`],
    edgePorts: hosts.filter(({ bridge }) => bridge === index).map(({ name }) => name),
  }));
}

/**
 * Cuts and restores the link between bridges 0 and 1. The commands go to an `ip` process that is already running, so
 * that no process starts, and takes CPU time, during the failover.
 */
function rootLink(resources: Resources, core: Namespace): RootLink {
  const ip = spawn('nsenter', [`--net=${core.network}`, 'ip', '-batch', '-'], {
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  ip.on('error', ({ message }) => {
    throw new Error(`nsenter could not be started: ${message}`);
  });
  resources.defer(() => ip.stdin.end());
  // Both ends are set down. Linux may take a second to report a lost carrier, but reports at once that a device was set
  // down.
  const set = (state: string): Promise<void> =>
    new Promise((resolve) => ip.stdin.write(`link set back1 ${state}\nlink set next0 ${state}\n`, () => resolve()));
  return { cut: () => set('down'), restore: () => set('up') };
}

export const openVswitchRing: RingContender = async (resources, core, size, hosts) => {
  const ovs = await OpenVswitch.start(core);
  for (const bridge of await addRingCables(core, size, hosts)) await ovs.addBridge(bridge);
  return rootLink(resources, core);
};

export const linuxRing: RingContender = async (resources, core, size, hosts) => {
  for (const bridge of await addRingCables(core, size, hosts)) await addLinuxBridge(core, bridge);
  return rootLink(resources, core);
};
