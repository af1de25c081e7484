import { labelOfChannel } from '@stplab/bridge-keys';
import { type Configuration, findPort, keyOfPort, type RoutedInterface } from '@stplab/switch-config';
import { append } from '@stplab/topology';
import type { Draft, End } from './draft.ts';

function hasSubinterfaces(configuration: Configuration, label: string): boolean {
  const key = keyOfPort(configuration, label);
  return configuration.routing.interfaces.some(({ port, isSubinterface }) => isSubinterface && port === key);
}

/**
 * Turns the switches that are really routers on a stick into hosts. A firewall, or a router with a switch module, has
 * VLAN commands just as a switch does. It is taken for a router if all its cabled ports are routed, and one of them has
 * subinterfaces and leads to a switch's bridge port.
 */
export function turnRoutersOnSticksIntoHosts({ devices, cables }: Draft): void {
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
  for (const [name, nodeCables] of cablesByNode) {
    const device = devices.get(name);
    if (device?.kind !== 'switch' || !nodeCables.every(([near]) => isRouted(near))) continue;
    const router = device.configuration;
    if (nodeCables.some(([near, far]) => hasSubinterfaces(router, near.label ?? '') && !isRouted(far))) {
      devices.set(name, { kind: 'host', router, listedLast: true });
    }
  }
}

/**
 * Returns the interfaces with an address that a router has on one cable. If the cabling does not name the router's
 * port, it returns those of every port.
 */
export function interfacesOnCable(router: Configuration, label: string | undefined): RoutedInterface[] {
  const usableInterfaces = router.routing.interfaces.filter(
    ({ shutdown, inManagementVrf }) => !shutdown && !inManagementVrf,
  );
  if (label === undefined) return usableInterfaces.filter(({ port }) => port !== undefined && !/^lo/.test(port));
  const { channel, accessVlan } = findPort(router, label) ?? {};
  const key = keyOfPort(router, channel === undefined ? label : labelOfChannel(channel));
  // A port of the router's switch module leads to the VLAN interface of its access VLAN.
  return usableInterfaces.flatMap((one) => {
    if (one.port === undefined) return one.vlan === accessVlan ? { ...one, vlan: undefined } : [];
    return one.port === key ? one : [];
  });
}
