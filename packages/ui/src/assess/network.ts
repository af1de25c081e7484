import type { VlanGoal } from '@stplab/measure';
import { type BridgeNode, farEnd, type Lab, linksOf } from '@stplab/topology';
import { sum } from 'd3-array';
import type { Cable, Device, Network } from './data.ts';

/**
 * Returns the devices and cables that the report of an assessment draws. Hosts that represent users or VLAN interfaces
 * (SVIs) are not devices: they become properties of their switch. `goals` says what the users of each VLAN must reach,
 * which is a gateway or else the root bridge.
 */
export function networkOf(lab: Lab, goals: readonly VlanGoal[]): Network {
  const roots = new Set(goals.map(({ root }) => root));
  const hosts = new Map(lab.hosts.map((host) => [host.name, host]));
  const device = (name: string, kind: Device['kind']): Device => {
    const attached = linksOf(lab, name).flatMap((attachment) => hosts.get(farEnd(attachment).node) ?? []);
    const users = sum(attached, ({ gateway, svi, count = 1 }) => (gateway || svi ? 0 : count));
    const isGateway = kind === 'router' || attached.some(({ gateway, svi }) => gateway && svi);
    return { name, kind, users, isGateway, isRoot: roots.has(name) };
  };
  const devices = [
    ...lab.bridges.map((bridge) => ({ ...device(bridge.name, 'switch'), priority: bestPriority(bridge) })),
    ...lab.hosts.filter(({ gateway, svi }) => gateway && !svi).map(({ name }) => device(name, 'router')),
    ...lab.hubs.map(({ name }) => device(name, 'hub')),
    ...lab.externals.map(({ name }) => device(name, 'external')),
  ];
  const indexes = new Map(devices.map(({ name }, index) => [name, index]));
  const cables = lab.links.flatMap(({ index, text, ends }): Cable[] => {
    const [one, other] = ends.map(({ node }) => indexes.get(node));
    return one === undefined || other === undefined ? [] : [{ link: index, text, ends: [one, other] }];
  });
  return { devices, cables };
}

function bestPriority({ config }: BridgeNode): number {
  return Math.min(config.priority, ...[...config.vlans, ...config.mst.instances].map(({ priority }) => priority));
}
