import { type HostDocument, vlanListText } from '@stplab/topology';
import type { HostDevice } from '../draft.ts';
import type { Guesses } from '../guesses.ts';
import { interfacesOnCable } from '../routers.ts';
import type { Entry } from './cabling.ts';
import { DOUBTS } from './doubts.ts';
import { type Address, vlanOfRouter } from './gateways.ts';

/** The addresses that a cabled host has in the lab's VLANs. Only a router's configuration tells of any. */
export function hostAddresses(
  node: string,
  { router, port, isUnknown }: HostDevice,
  entry: Entry | undefined,
  guesses: Guesses,
): Address[] {
  if (!entry || entry.shutdown) return [];
  if (!router?.routing.interfaces.length) {
    if (entry.trunk && !entry.isBehindHub) guesses.add(node, DOUBTS.hostOnTrunk);
    else if (router) guesses.add(node, DOUBTS.unconfiguredRouter);
    else if (isUnknown) guesses.add(node, DOUBTS.unknownDevice);
    return [];
  }
  const offered = interfacesOnCable(router, port);
  // Of a router whose port is not named, the subinterfaces are what faces a trunk.
  const fitting = offered.filter(({ isSubinterface }) => isSubinterface === Boolean(entry.trunk));
  const interfaces = port === undefined && fitting.length > 0 ? fitting : offered;
  if (new Set(interfaces.map((one) => one.port)).size > 1) guesses.add(node, DOUBTS.unnamedRouterPort);
  return interfaces.flatMap((one): Address[] => {
    const vlan = vlanOfRouter(one, entry);
    if (vlan !== undefined) return [{ node, vlan, kind: one.hasVirtualAddress ? 'virtual' : 'routed' }];
    guesses.add(node, DOUBTS.unreachableSubinterface);
    return [];
  });
}

/** The keys of a cabled host, which is the gateway of `served`. A user is a host on an access port that is up. */
export function hostKeys({ router }: HostDevice, entry: Entry | undefined, served: number[]): HostDocument {
  if (!entry) return { count: 0 };
  if (served.some((vlan) => vlan !== entry.untaggedVlan)) return { gateway: true, vlans: vlanListText(served) };
  if (served.length > 0) return { gateway: true };
  return router || entry.shutdown || (entry.trunk && !entry.isBehindHub) ? { count: 0 } : {};
}
