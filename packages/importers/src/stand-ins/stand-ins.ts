import { type Configuration, keyOfPort, type SwitchDetails } from '@stplab/switch-config';
import { append, type BridgeKeys, type HostDocument, type PortKeys } from '@stplab/topology';
import { UniqueNames } from '../adapt-to-lab.ts';
import type { Guesses } from '../guesses.ts';
import { hostAddresses, hostKeys } from './cabled-hosts.ts';
import type { Cabling } from './cabling.ts';
import { type Address, chooseGateways, switchAddresses } from './gateways.ts';
import { type UncabledPort, uncabledPorts, userGroups } from './user-ports.ts';
import { WARNINGS } from './warnings.ts';

/** A switch's name is cut to this length, to leave room for the VLAN and the role in the name of a stand-in. */
const MAX_SWITCH_NAME_LENGTH = 70;

/** A host that the importer adds to represent users or a gateway, with the switch port that is added for it. */
export interface StandIn {
  name: string;
  keys: HostDocument;
  bridge: string;
  label: string;
  port: PortKeys;
}

export interface UsersAndGateways {
  /** The lab-file settings of the hosts that are in the cabling, by name. */
  cabledHostKeys: Map<string, HostDocument>;
  /** The stand-ins for users, followed by the stand-ins for gateways. */
  standIns: StandIn[];
  /** Returns the same value for all cabled hosts and stand-ins that bridged links connect. */
  islandOf: (host: string) => string;
}

/** The switches and other bridges, before any stand-ins are added. */
export interface Bridges {
  keys: ReadonlyMap<string, BridgeKeys>;
  details: ReadonlyMap<string, SwitchDetails>;
  vlans: number[];
}

/** Finds the network's users, and the gateways that they need to reach. */
export function usersAndGateways(cabling: Cabling, bridges: Bridges, guesses: Guesses): UsersAndGateways {
  const gatewayVlansByNode = gatewayVlansOfNodes(cabling, bridges, guesses);
  const names = new UniqueNames(cabling.devices.keys());
  const cabledHostKeys = new Map<string, HostDocument>();
  const users: StandIn[] = [];
  const gateways: StandIn[] = [];
  for (const [bridge, device] of cabling.devices) {
    const vlans = gatewayVlansByNode.get(bridge) ?? [];
    if (device.kind === 'host') cabledHostKeys.set(bridge, hostKeys(device, cabling.entryPortOf(bridge), vlans));
    const [keys, details] = [bridges.keys.get(bridge), bridges.details.get(bridge)];
    if (device.kind !== 'switch' || !keys || !details) continue;

    const labels = cabling.cablesOf(bridge).map(({ near }) => near.label ?? '');
    const portsWithoutCables = uncabledPorts(device.configuration, labels);
    const groups = userGroups(portsWithoutCables, keys, details);
    warnOfUnknownPorts(bridge, device.configuration, portsWithoutCables, cabling, guesses);
    const nameOf = (vlan: number, role: string): string =>
      names.add(`${bridge.slice(0, MAX_SWITCH_NAME_LENGTH)}-vlan${vlan}-${role}`);
    let lastPortNumber = details.highestNumber;
    for (const { label, keys: groupKeys, count } of groups) {
      // A label that is a whole number is also the port's number, so such a port needs no `number` key.
      const port =
        groupKeys.number !== undefined || /^\d+$/.test(label) ? groupKeys : { number: ++lastPortNumber, ...groupKeys };
      users.push({ name: nameOf(groupKeys.vlan ?? 1, 'users'), keys: { count }, bridge, label, port });
    }
    for (const vlan of vlans) {
      const port = { number: ++lastPortNumber, vlan, edge: true };
      gateways.push({
        name: nameOf(vlan, 'gateway'),
        keys: { gateway: true, svi: true },
        bridge,
        label: `Vlan${vlan}`,
        port,
      });
    }
  }
  const standIns = [...users, ...gateways];
  const bridgesByHost = new Map(standIns.map(({ name, bridge }) => [name, bridge]));
  return { cabledHostKeys, standIns, islandOf: (host) => cabling.islandOf(bridgesByHost.get(host) ?? host) };
}

/** Returns the VLANs for which each device is a gateway, in ascending order. */
function gatewayVlansOfNodes(cabling: Cabling, bridges: Bridges, guesses: Guesses): Map<string, number[]> {
  const labVlans = new Set(bridges.vlans);
  const addresses = [...cabling.devices].flatMap(([name, device]): Address[] => {
    if (device.kind === 'switch')
      return switchAddresses(name, device.configuration, bridges.details.get(name)?.vlans ?? 0n);
    return device.kind === 'host' ? hostAddresses(name, device, cabling.entryPortOf(name), guesses) : [];
  });
  const gatewayVlansByNode = new Map<string, number[]>();
  for (const { node, vlan, kind } of chooseGateways(addresses, cabling).sort((a, b) => a.vlan - b.vlan)) {
    if (!labVlans.has(vlan) || gatewayVlansByNode.get(node)?.at(-1) === vlan) continue;
    append(gatewayVlansByNode, node, vlan);
    if (kind === 'unrouted') guesses.add(node, WARNINGS.onlyAddress);
  }
  return gatewayVlansByNode;
}

/** Warns of the switch ports that may lead to users or gateways which the lab does not have. */
function warnOfUnknownPorts(
  name: string,
  configuration: Configuration,
  portsWithoutCables: UncabledPort[],
  cabling: Cabling,
  guesses: Guesses,
): void {
  const { ports, routing } = configuration;
  for (const { label, port } of portsWithoutCables)
    if (port.mode === 'trunk') guesses.add(`${name}:${label}`, WARNINGS.uncabledTrunk);
  if ([...ports.values()].some(({ voiceVlan }) => voiceVlan !== undefined)) guesses.add(name, WARNINGS.voiceVlan);
  const portsWithAddresses = new Set(routing.interfaces.map(({ port, shutdown }) => (shutdown ? undefined : port)));
  for (const { near, far } of cabling.cablesOf(name)) {
    const facesVlan = cabling.devices.get(far.node)?.kind === 'switch' && !cabling.portAt(far).shutdown;
    if (facesVlan && portsWithAddresses.has(keyOfPort(configuration, near.label ?? '')))
      guesses.add(`${name}:${near.label}`, WARNINGS.routedPort);
  }
}
