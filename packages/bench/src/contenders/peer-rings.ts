import { spawn } from 'node:child_process';
import { addCable, addLinuxBridge, type Namespace, OpenVswitch, type PeerBridgeOptions } from '../peers.ts';
import type { Rig } from '../rig.ts';
import { type RingContender, type RingHost, ringPriority, type RootLink } from './ring.ts';

/** Lays the cables, and returns the bridges that they need. */
async function cable(core: Namespace, size: number, hosts: RingHost[]): Promise<PeerBridgeOptions[]> {
  const indexes = [...Array(size).keys()];
  const plug = (device: string): { namespace: Namespace; device: string } => ({ namespace: core, device });
  for (const index of indexes) await addCable(plug(`next${index}`), plug(`back${(index + 1) % size}`));
  for (const host of hosts) await addCable(plug(host.name), host);
  return indexes.map((index) => ({
    name: `sw${index}`,
    priority: ringPriority(index, size),
    ports: [`back${index}`, `next${index}`],
    edgePorts: hosts.filter(({ bridge }) => bridge === index).map(({ name }) => name),
  }));
}

/** An `ip` that is already running, so that starting one takes no processor time from the failover. */
function rootLink(rig: Rig, core: Namespace): RootLink {
  const ip = spawn('nsenter', [`--net=${core.network}`, 'ip', '-batch', '-'], {
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  ip.on('error', ({ message }) => {
    throw new Error(`nsenter could not be started: ${message}`);
  });
  rig.defer(() => ip.stdin.end());
  // Linux may hold back the news of a lost carrier for a second, but tells of a device set down at once.
  const set = (state: string): Promise<void> =>
    new Promise((resolve) => ip.stdin.write(`link set back1 ${state}\nlink set next0 ${state}\n`, () => resolve()));
  return { cut: () => set('down'), restore: () => set('up') };
}

export const openVswitchRing: RingContender = async (rig, core, size, hosts) => {
  const ovs = await OpenVswitch.start(core);
  for (const bridge of await cable(core, size, hosts)) await ovs.addBridge(bridge);
  return rootLink(rig, core);
};

export const linuxRing: RingContender = async (rig, core, size, hosts) => {
  for (const bridge of await cable(core, size, hosts)) await addLinuxBridge(core, bridge);
  return rootLink(rig, core);
};
