import type { LabDocument } from '@stplab/topology';
import { addCable, addVxlan, type Namespace, VXLAN_OVERHEAD_BYTES } from '../peers.ts';
import { type RingContender, type RingHost, ringPriority } from './ring.ts';

const VXLAN_PORT = 4789;
const VNI = 1;

/**
 * Sets up a VXLAN tunnel to a host. Returns the name and the settings of the tunnel's entry under `externals`, where a
 * lab file lists its cables to real equipment.
 */
async function tunnelTo(core: Namespace, host: RingHost): Promise<[string, object]> {
  const [near, far] = [`192.0.2.${4 * host.bridge + 1}`, `192.0.2.${4 * host.bridge + 2}`];
  await addCable(
    { namespace: core, device: host.name, address: `${near}/30` },
    { namespace: host.namespace, device: 'underlay', address: `${far}/30` },
    1500 + VXLAN_OVERHEAD_BYTES,
  );
  await addVxlan(host, { remote: near, port: VXLAN_PORT, vni: VNI });
  return [host.name, { vxlan: { listen: `${near}:${VXLAN_PORT}`, remote: `${far}:${VXLAN_PORT}`, vni: VNI } }];
}

/**
 * Returns a function that builds a ring of stplab bridges in the network namespace `core`, with a tunnel to each Linux
 * host.
 */
export function stplabRing(protocol: 'rstp' | 'stp'): RingContender {
  return async (resources, core, size, hosts) => {
    const indexes = [...Array(size).keys()];
    const settingsOf = (index: number): object => ({
      priority: ringPriority(index, size),
      ...(hosts.some(({ bridge }) => bridge === index) && { ports: { 3: { edge: true } } }),
    });
    const lab: LabDocument = {
      defaults: { protocol },
      bridges: Object.fromEntries(indexes.map((index) => [`sw${index}`, settingsOf(index)])),
      externals: Object.fromEntries(await Promise.all(hosts.map((host) => tunnelTo(core, host)))),
      links: [
        ...indexes.map((index) => [`sw${index}:2`, `sw${(index + 1) % size}:1`]),
        ...hosts.map(({ name, bridge }) => [name, `sw${bridge}:3`]),
      ],
    };
    const orchestrator = await resources.startProgram('lab.js', [JSON.stringify(lab)], core);
    return {
      cut: () => orchestrator.ask({ cut: 'sw1:1' }),
      restore: () => orchestrator.ask({ restore: 'sw1:1' }),
      finishPendingWork: () => orchestrator.ask(null),
    };
  };
}
