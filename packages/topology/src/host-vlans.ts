import type { PortConfig } from '@stplab/node/model';
import type { HostNode, Lab } from './lab.ts';
import { append, cached, farEnd, linksOf, nodeOf, portOf } from './lookup.ts';
import { tagOf, UNTAGGED } from './port-vlans.ts';

/** Returns the bridge port that a host is cabled to, or undefined if its link ends at a hub, a host or an external. */
export function portOfHost(lab: Lab, host: string): PortConfig | undefined {
  const [end] = linksOf(lab, host).map(farEnd);
  if (!end) return undefined;
  const node = nodeOf(lab, end.node);
  return node.kind === 'bridge' ? portOf(node, end.port) : undefined;
}

/**
 * Returns the VLANs that a host is in: those of its `vlans` key, or else the untagged VLAN of the nearest bridge port.
 */
export function vlansOfHost(lab: Lab, host: HostNode): number[] {
  return host.vlans ?? [untaggedVlans(lab).get(host.name) ?? 1];
}

/**
 * Returns the 802.1Q tags that a host answers to. Tag 0 stands for untagged frames, which carry the native VLAN of its
 * trunk.
 */
export function tagsOfHost(lab: Lab, { name, vlans }: HostNode): number[] {
  const port = vlans && portOfHost(lab, name);
  return port ? vlans.map((vlan) => tagOf(port, vlan)) : [UNTAGGED];
}

/** Returns the gateways of each VLAN that has any, in the order of the lab's hosts. */
export const gatewaysByVlan = cached((lab: Lab): ReadonlyMap<number, HostNode[]> => {
  const gateways = new Map<number, HostNode[]>();
  for (const host of lab.hosts) {
    if (host.gateway) for (const vlan of vlansOfHost(lab, host)) append(gateways, vlan, host);
  }
  return gateways;
});

/** Returns the VLAN of each host and hub, which is the untagged VLAN of the nearest bridge port. */
const untaggedVlans = cached((lab: Lab): Map<string, number> => {
  const vlans = new Map<string, number>();
  const assignToNeighbours = (name: string, vlanAt: (port: number) => number): void => {
    for (const attachment of linksOf(lab, name)) {
      const { node } = farEnd(attachment);
      if (vlans.has(node) || nodeOf(lab, node).kind === 'bridge') continue;
      vlans.set(node, vlanAt(attachment.link.ends[attachment.side].port));
    }
  };
  for (const bridge of lab.bridges) assignToNeighbours(bridge.name, (port) => portOf(bridge, port).untaggedVlan);
  // A map's iterator also visits the entries that are added on the way.
  for (const [name, vlan] of vlans) assignToNeighbours(name, () => vlan);
  return vlans;
});
