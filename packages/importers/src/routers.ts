import { channelLabel } from '@stplab/bridge-keys';
import { type Configuration, findPort, keyOfPort, type RoutedInterface } from '@stplab/switch-config';
import { append } from '@stplab/topology';
import type { Draft, End } from './draft.ts';

function hasSubinterfaces(configuration: Configuration, label: string): boolean {
  const key = keyOfPort(configuration, label);
  return configuration.routing.interfaces.some(({ port, isSubinterface }) => isSubinterface && port === key);
}

/**
 * A router with a switch module, or a firewall, has VLAN commands as a switch does. If it is cabled only by routed
 * ports, and has subinterfaces towards a switch's bridge port, it is a router on a stick all the same.
 */
export function findRoutersOnSticks({ devices, cables }: Draft): void {
  const isRouted = ({ node, label = '' }: End): boolean => {
    const device = devices.get(node);
    if (device?.kind !== 'switch') return true;
    const { configuration } = device;
    return findPort(configuration, label)?.routed === true || hasSubinterfaces(configuration, label);
  };
  const cablesByNode = new Map<string, [near: End, far: End][]>();
  for (const { ends } of cables) {
    append(cablesByNode, ends[0].node, ends);
    append(cablesByNode, ends[1].node, [ends[1], ends[0]]);
  }
  for (const [name, own] of cablesByNode) {
    const device = devices.get(name);
    if (device?.kind !== 'switch' || !own.every(([near]) => isRouted(near))) continue;
    const router = device.configuration;
    if (own.some(([near, far]) => hasSubinterfaces(router, near.label ?? '') && !isRouted(far))) {
      devices.set(name, { kind: 'host', router, listedLast: true });
    }
  }
}

/**
 * The interfaces with an address that a router has on one cable. Where the cabling does not name the router's port,
 * those of every port are offered.
 */
export function interfacesOnCable(router: Configuration, label: string | undefined): RoutedInterface[] {
  const usable = router.routing.interfaces.filter(({ shutdown, inManagementVrf }) => !shutdown && !inManagementVrf);
  if (label === undefined) return usable.filter(({ port }) => port !== undefined && !/^lo/.test(port));
  const { channel, accessVlan } = findPort(router, label) ?? {};
  const key = keyOfPort(router, channel === undefined ? label : channelLabel(channel));
  // A port of the router's switch module leads to the VLAN interface of its access VLAN.
  return usable.flatMap((one) => {
    if (one.port === undefined) return one.vlan === accessVlan ? { ...one, vlan: undefined } : [];
    return one.port === key ? one : [];
  });
}
