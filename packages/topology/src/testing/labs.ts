import { applyAction, healthy, type Lab, LabError, parseLab } from '../index.ts';

/** The message of the LabError that some work throws. */
export function refusal(work: () => unknown) {
  try {
    work();
  } catch (error) {
    if (error instanceof LabError) return error.message;
    throw error;
  }
  throw new Error('it was accepted');
}

export function bridgeOf(lab: Lab, name: string) {
  return lab.bridges.find((bridge) => bridge.name === name)!.config;
}

/** Returns a lab's running configuration and the faults in force after its last step. */
export function afterScenario(text: string) {
  const lab = parseLab(text);
  return lab.scenario.map(({ action }) => action).reduce(applyAction, healthy(lab));
}

/** Returns a lab file whose bridges are linked in a line. */
export function chain(count: number) {
  const names = Array.from({ length: count }, (_, index) => `s${index}`);
  return `bridges: [${names}]\nlinks: [${names.slice(1).map((name, index) => `[s${index}, ${name}]`)}]\n`;
}

/** A lab file that uses every key and every kind of step. */
export const EVERYTHING = `
version: 1
name: everything
description: Every key and every step
defaults: { protocol: rapid-pvst, portfast: true, tx-hold-count: 5 }
bridges:
  core1:
    priority: 4096
    mac: 0011.2233.4455
    hello: 1
    max-age: 10s
    forward-delay: 7
    ageing: 60
    vlans: { "10,20": { priority: 8192 }, 20: { hello: 2 }, 30: { stp: false } }
    bpdus: drop
    ports:
      Po1: { root-guard: true, vlans: { 10: { cost: 7 } } }
  core2:
    protocol: mstp
    cost-method: short
    mst:
      region: east
      revision: 3
      max-hops: 30
      pvst-simulation: false
      instances: { 1: { vlans: "10,20-22", priority: 0 } }
    ports:
      uplink: { number: 9, link-type: shared, loop-guard: true, instances: { 1: { priority: 64 } } }
  access:
    protocol: pvst
    uplinkfast: { rate: 15 }
    backbonefast: true
    ports:
      2: { cost: 40000, priority: 32, edge: false }
      Fa0/1: { bpdu-guard: true, vlan: 10 }
      7: { shutdown: true, bpdu-filter: true, speed: 10M }
hosts:
  pc: { mac: 02-aa-00-00-00-01, ip: 192.0.2.7 }
  server:
hubs: [lan]
externals:
  linux: { vxlan: { listen: "127.0.0.1:4789", remote: "[::1]:4790", vni: 7 } }
  qemu: { udp: { listen: "127.0.0.1:20000", remote: "127.0.0.1:20001" } }
links:
  - { endpoints: [core1:Gi0/1, core2:Gi0/1], channel: 1, trunk: true }
  - { endpoints: [core1:Gi0/2, core2:Gi0/2], channel: 1, trunk: true }
  - { endpoints: [access:1, core1], trunk: "1,10-11", native-vlan: 10, speed: 2.5G, transport: ws }
  - endpoints: [access:2, core2:uplink]
    name: backup
    delay: 250us
    jitter: 0.07s
    loss: 0.7%
    loss-burst: 2.5
    duplicate: 1%
    reorder: 2%
    corrupt: 0%
    rate: 10mbit
  - [pc, access:Fa0/1]
  - { endpoints: [lan, core1], vlan: 10 }
  - [server, lan]
  - [linux, access:7]
  - [qemu, lan]
probes:
  - { from: pc, to: server, interval: 5ms, one-way: true }
  - { from: server, to: 192.0.2.99 }
expect: { root: core1, tree: 10 }
scenario:
  - cut: [access, core1]
    expect:
      - { max-outage: 100ms, min-outage: 1ms, reachable: true, probe: { from: pc, to: server } }
      - { max-convergence: 2s, ports: { "access:2": root forwarding, core1:Gi0/1: designated }, loop: allowed }
  - { blackhole: backup, from: core2, after: 2s, timeout: 90s, expect: { converged: false } }
  - { impair: pc, from: pc, delay: 3ms }
  - { flap: access:1, period: 500ms, count: 4 }
  - together: [{ kill: core1 }, { freeze: core2 }]
  - restore: core1
  - restore: backup
  - { set: access, to: { priority: 8192, ports: { fastethernet0/1: { vlan: 40 }, 2: { cost: null } } } }
  - mcheck: core1:Po1
  - cut: [core1, core2]
  - wait: 10s
`;
