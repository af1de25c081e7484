import { type Configuration, hasId, type IdSet, type RoutedInterface } from '@stplab/switch-config';
import { append } from '@stplab/topology';
import type { Cabling, Entry } from './cabling.ts';
import { isUserPort } from './user-ports.ts';

/** A device has an address in a VLAN. The kinds are in the order of their right to be its gateway. */
export interface Address {
  node: string;
  vlan: number;
  kind: 'virtual' | 'routed' | 'plain';
}

/** The addresses that make gateways: the virtual ones of each VLAN, else the routed ones, else its only one. */
export function chooseGateways(addresses: Address[], cabling: Cabling): Address[] {
  const byVlan = new Map<string, Address[]>();
  for (const address of addresses) append(byVlan, `${cabling.islandOf(address.node)}:${address.vlan}`, address);
  return [...byVlan.values()].flatMap((all) => {
    const [virtual, routed] = [
      all.filter(({ kind }) => kind === 'virtual'),
      all.filter(({ kind }) => kind === 'routed'),
    ];
    if (virtual.length > 0) return virtual;
    return routed.length > 0 || all.length > 1 ? routed : all;
  });
}

/** The addresses on a switch's VLAN interfaces, but for those that only serve to manage it. */
export function switchAddresses(node: string, configuration: Configuration, vlans: IdSet): Address[] {
  const { dialect, routing } = configuration;
  const live = routing.interfaces.filter(({ shutdown, inManagementVrf }) => !shutdown && !inManagementVrf);
  const isManagement =
    !routing.enabled && (routing.hasDefaultGateway || (live.length === 1 && isAccessSwitch(configuration)));
  const routes = routing.enabled ?? dialect.defaults.routes;
  return live.flatMap(({ port, vlan, hasVirtualAddress }): Address[] => {
    if (port !== undefined || vlan === undefined || !hasId(vlans, vlan)) return [];
    if (hasVirtualAddress) return [{ node, vlan, kind: 'virtual' }];
    return isManagement ? [] : [{ node, vlan, kind: routes ? 'routed' : 'plain' }];
  });
}

/** An access switch has user ports, and makes no bid to be the root of any tree. */
function isAccessSwitch({ hasRootPriority, ports }: Configuration): boolean {
  return !hasRootPriority && [...ports.values()].some((port) => isUserPort(port) && !port.shutdown);
}

/**
 * The VLAN in which frames from a switch port reach one interface of a router. An untagged interface is in the port's
 * untagged VLAN. A tagged one needs a trunk, which must not send that VLAN untagged.
 */
export function vlanOfRouter({ isSubinterface, vlan, native }: RoutedInterface, entry: Entry): number | undefined {
  if (!isSubinterface || native) return entry.untaggedVlan;
  return entry.trunk && !entry.isBehindHub && vlan !== entry.untaggedVlan ? vlan : undefined;
}
