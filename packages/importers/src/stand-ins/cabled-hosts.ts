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
  const matching = candidates.filter(({ isSubinterface }) => isSubinterface === Boolean(entry.trunk));
  const interfaces = port === undefined && matching.length > 0 ? matching : candidates;
  if (new Set(interfaces.map((one) => one.port)).size > 1) guesses.add(node, WARNINGS.unnamedRouterPort);
  return interfaces.flatMap((one): Address[] => {
    const vlan = vlanOfRouter(one, entry);
    if (vlan !== undefined) return [{ node, vlan, kind: one.hasVirtualAddress ? 'virtual' : 'routed' }];
    guesses.add(node, WARNINGS.unreachableSubinterface);
    return [];
  });
}

/**
 * Returns the keys of a cabled host. `served` lists the VLANs that it is a gateway for. It counts as a user only if it
 * is not a router, and is on an access port that is up or behind a hub.
 */
export function hostKeys({ router }: HostDevice, entry: EntryPort | undefined, served: number[]): HostDocument {
  if (!entry) return { count: 0 };
  if (served.some((vlan) => vlan !== entry.untaggedVlan)) return { gateway: true, vlans: vlanListText(served) };
  if (served.length > 0) return { gateway: true };
  return router || entry.shutdown || (entry.trunk && !entry.isBehindHub) ? { count: 0 } : {};
}
