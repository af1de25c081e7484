// Finds the gateways of each VLAN from the addresses in the configurations. Each island, a part of the network that
// bridged links connect, has gateways of its own.

import { type Configuration, hasId, type IdSet, type RoutedInterface } from '@stplab/switch-config';
import { append } from '@stplab/topology';
import type { Cabling, EntryPort } from './cabling.ts';
import { isUserPort } from './user-ports.ts';

/**
 * Records that a device has an address in a VLAN. A `virtual` address, as of HSRP or VRRP, is the best sign of a
 * gateway. Next comes an address on a device that routes (`routed`), and last one on a device that is not known to
 * route (`unrouted`).
 */
export interface Address {
  node: string;
  vlan: number;
  kind: 'virtual' | 'routed' | 'unrouted';
}

/** Chooses the gateways of each VLAN: its virtual addresses, or else its routed ones, or else its only address. */
export function chooseGateways(addresses: Address[], cabling: Cabling): Address[] {
  const byVlan = new Map<string, Address[]>();
  for (const address of addresses) append(byVlan, `${cabling.islandOf(address.node)}:${address.vlan}`, address);
  return [...byVlan.values()].flatMap((vlanAddresses) => {
    const [virtual, routed] = [
      vlanAddresses.filter(({ kind }) => kind === 'virtual'),
      vlanAddresses.filter(({ kind }) => kind === 'routed'),
    ];
    if (virtual.length > 0) return virtual;
    return routed.length > 0 || vlanAddresses.length > 1 ? routed : vlanAddresses;
  });
}

/** Returns the addresses on a switch's VLAN interfaces, except those that are only for managing the switch. */
export function switchAddresses(node: string, configuration: Configuration, vlans: IdSet): Address[] {
  const { dialect, routing } = configuration;
  const usableInterfaces = routing.interfaces.filter(({ shutdown, inManagementVrf }) => !shutdown && !inManagementVrf);
  const isManagement =
    !routing.enabled && (routing.hasDefaultGateway || (usableInterfaces.length === 1 && isAccessSwitch(configuration)));
  const isRouting = routing.enabled ?? dialect.defaults.routes;
  return usableInterfaces.flatMap(({ port, vlan, hasVirtualAddress }): Address[] => {
    if (port !== undefined || vlan === undefined || !hasId(vlans, vlan)) return [];
    if (hasVirtualAddress) return [{ node, vlan, kind: 'virtual' }];
    return isManagement ? [] : [{ node, vlan, kind: isRouting ? 'routed' : 'unrouted' }];
  });
}

/** A switch counts as an access switch if it has user ports and is not configured to be the root of any tree. */
function isAccessSwitch({ hasRootPriority, ports }: Configuration): boolean {
  return !hasRootPriority && [...ports.values()].some((port) => isUserPort(port) && !port.shutdown);
}

/**
 * Returns the VLAN that connects a switch port to one interface of a router. An untagged interface is in the port's
 * untagged VLAN. A tagged interface is reachable only through a trunk that tags its VLAN.
 */
export function vlanOfRouter({ isSubinterface, vlan, native }: RoutedInterface, entry: EntryPort): number | undefined {
  if (!isSubinterface || native) return entry.untaggedVlan;
  return entry.trunk && !entry.isBehindHub && vlan !== entry.untaggedVlan ? vlan : undefined;
}
