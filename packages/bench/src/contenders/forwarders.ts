import { setTimeout } from 'node:timers/promises';
import { BenchLab } from '../bench-lab.ts';
import { addCable, addLinuxBridge, addVxlan, type Namespace, OpenVswitch, type PeerBridgeOptions } from '../peers.ts';
import type { Program } from '../program.ts';
import type { Destination } from '../programs/generator.ts';
import type { Resources } from '../resources.ts';

const LOOPBACK = '127.0.0.1';
const QUICK_TIMERS = { helloS: 1, maxAgeS: 6, forwardDelayS: 4 };

/** A device under test. It sits between the source socket and the sink socket of its own traffic generator. */
export interface Forwarder {
  name: string;
  generator: Program;
  /** The process that does all the forwarding. It is undefined if the kernel does some of it. */
  pid?: number;
}

/**
 * Starts a traffic generator on the loopback address. `attach` connects the device under test to the generator's two
 * UDP ports, and returns the device's own two ports.
 */
async function startLoopbackGenerator(
  resources: Resources,
  attach: (generatorPorts: number[]) => Promise<number[]>,
): Promise<Program> {
  const generator = await resources.startProgram('generator.js');
  const ports = await attach(await generator.ask({ bind: LOOPBACK }));
  await generator.ask({ attach: ports.map((port): Destination => ({ host: LOOPBACK, port, vni: null })) });
  return generator;
}

export async function bareRelay(resources: Resources): Promise<Forwarder> {
  const relay = await resources.startProgram('relay.js');
  return {
    name: 'bare Node.js relay',
    generator: await startLoopbackGenerator(resources, (ports) => relay.ask(ports)),
    pid: relay.pid,
  };
}

export async function stplabBridge(resources: Resources): Promise<Forwarder> {
  const links = [
    ['sw', 'source'],
    ['sw', 'sink'],
  ];
  const lab = resources.keep(
    await BenchLab.launch({ bridges: { sw: { portfast: true } }, hosts: ['source', 'sink'], links, probes: [] }),
  );
  await lab.beginStep(null);
  // The generator takes the hosts' places at the far ends of the bridge's links.
  const { labNodes } = lab.session;
  const generator = await startLoopbackGenerator(resources, async (ports) => {
    // A link's two ends are numbered 2 * link and 2 * link + 1, and the bridge has the first of them.
    const peers = ports.map((port, link) => ({ end: 2 * link, peer: { host: LOOPBACK, port } }));
    const bridgePorts = await labNodes.ask(
      'sw',
      'open',
      peers.map(({ end }) => end),
    );
    await labNodes.ask('sw', 'connect', peers);
    return bridgePorts ?? [];
  });
  return { name: 'stplab', generator, pid: lab.bridgePids[0] };
}

/**
 * Connects a generator to Open vSwitch or a Linux bridge over a veth pair. Two of the kernel's VXLAN devices are the
 * bridge's ports.
 */
async function startVethGenerator(
  resources: Resources,
  addBridge: (core: Namespace, options: PeerBridgeOptions) => Promise<unknown>,
): Promise<Program> {
  const [core, outside] = [await resources.createNamespace(), await resources.createNamespace()];
  const [host, remote] = ['192.0.2.1', '192.0.2.2'];
  await addCable(
    { namespace: core, device: 'underlay', address: `${host}/30` },
    { namespace: outside, device: 'underlay', address: `${remote}/30` },
  );
  const generator = await resources.startProgram('generator.js', [], outside);
  const ports = await generator.ask<number[]>({ bind: remote });
  for (const port of ports) await addVxlan({ namespace: core, device: `vx${port}` }, { remote, port, vni: 1 });
  const edgePorts = ports.map((port) => `vx${port}`);
  await addBridge(core, { name: 'sw', priority: 0, ports: [], edgePorts, timers: QUICK_TIMERS });
  await generator.ask({ attach: ports.map((port): Destination => ({ host, port, vni: 1 })) });
  return generator;
}

export async function openVswitchBridge(resources: Resources): Promise<Forwarder> {
  const generator = await startVethGenerator(resources, async (core, options) =>
    (await OpenVswitch.start(core)).addBridge(options),
  );
  return { name: 'Open vSwitch', generator };
}

export async function linuxBridge(resources: Resources): Promise<Forwarder> {
  const generator = await startVethGenerator(resources, addLinuxBridge);
  await setTimeout((2 * QUICK_TIMERS.forwardDelayS + 1) * 1000);
  return { name: 'Linux bridge', generator };
}
