// Decides whether each cabled host counts as a user, a gateway or neither. A cabled host is one that the source's
// cabling names, and `entry` is the bridge port through which its frames enter the network. `guesses` collects the
// assumptions that the user is warned of.

import { type HostDocument, vlanListText } from '@stplab/topology';
import type { HostDevice } from '../draft.ts';
import type { Guesses } from '../guesses.ts';
import { interfacesOnCable } from '../routers.ts';
import type { EntryPort } from './cabling.ts';
import { type Address, vlanOfRouter } from './gateways.ts';
import { WARNINGS } from './warnings.ts';

/**
 * Returns the addresses that a cabled host has in the lab's VLANs. They are known only for a router with a
 * configuration.
 */
export function hostAddresses(
  node: string,
  { router, port, isUnknown }: HostDevice,
  entry: EntryPort | undefined,
  guesses: Guesses,
): Address[] {
  if (!entry || entry.shutdown) return [];
  if (!router?.routing.interfaces.length) {
    if (entry.trunk && !entry.isBehindHub) guesses.add(node, WARNINGS.hostOnTrunk);
    else if (router) guesses.add(node, WARNINGS.unconfiguredRouter);
    else if (isUnknown) guesses.add(node, WARNINGS.unknownDevice);
    return [];
  }
  const candidates = interfacesOnCable(router, port);
  // If the cabling does not name the router's port, a trunk is matched with its subinterfaces, and an access port with
  // its other interfaces.
  const matchingInterfaces = candidates.filter(({ isSubinterface }) => isSubinterface === Boolean(entry.trunk));
  const interfaces = port === undefined && matchingInterfaces.length > 0 ? matchingInterfaces : candidates;
  if (new Set(interfaces.map((one) => one.port)).size > 1) guesses.add(node, WARNINGS.unnamedRouterPort);
  return interfaces.flatMap((one): Address[] => {
    const vlan = vlanOfRouter(one, entry);
    if (vlan !== undefined) return [{ node, vlan, kind: one.hasVirtualAddress ? 'virtual' : 'routed' }];
    guesses.add(node, WARNINGS.unreachableSubinterface);
    return [];
  });
}

/**
 * Returns the lab-file settings of a cabled host, in which `count: 0` means that the host is not a user. `gatewayVlans`
 * lists the VLANs that the host is a gateway for. A host is a user only if it is not a router, its entry port is up,
 * and it is either on an access port or behind a hub.
 */
export function hostKeys({ router }: HostDevice, entry: EntryPort | undefined, gatewayVlans: number[]): HostDocument {
  if (!entry) return { count: 0 };
  if (gatewayVlans.some((vlan) => vlan !== entry.untaggedVlan))
    return { gateway: true, vlans: vlanListText(gatewayVlans) };
  if (gatewayVlans.length > 0) return { gateway: true };
  return router || entry.shutdown || (entry.trunk && !entry.isBehindHub) ? { count: 0 } : {};
}
