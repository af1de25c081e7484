import { channelOfLabel, comparePorts, labelOfChannel } from '@stplab/bridge-keys';
import { type Configuration, findPort, keyOfPort, type SwitchDetails, type SwitchPort } from '@stplab/switch-config';
import { append, type BridgeKeys, edgeAndGuards, type PortKeys } from '@stplab/topology';

/**
 * A port that is not in the cabling and is not shut down. A channel counts as one port, with its first member's label.
 */
export interface UncabledPort {
  label: string;
  port: SwitchPort;
}

/**
 * A group of user ports on one switch that behave alike. The label and the lab-file settings (`keys`) are those of the
 * first port.
 */
export interface UserGroup {
  label: string;
  keys: PortKeys;
  count: number;
}

/** Returns the bridge ports of a switch that are up and have no cable, in the order of their numbers. */
export function uncabledPorts(configuration: Configuration, cabledLabels: string[]): UncabledPort[] {
  const { ports, dialect } = configuration;
  const cabledPortKeys = new Set(cabledLabels.map((label) => keyOfPort(configuration, label)));
  const takenChannels = new Set([...cabledPortKeys].map((key) => ports.get(key)?.channel));
  const uncabled = [...ports].filter(
    ([key, { shutdown }]) => !cabledPortKeys.has(key) && !shutdown && channelOfLabel(key) === undefined,
  );
  return uncabled
    .map(([, port]) => port)
    .sort((a, b) => comparePorts(a.name, b.name))
    .flatMap((member): UncabledPort[] => {
      const label = dialect.ports.label(member.name);
      if (member.channel === undefined || member.channelIsOptional) return [{ label, port: member }];
      if (takenChannels.has(member.channel)) return [];
      takenChannels.add(member.channel);
      return [{ label, port: { ...member, ...findPort(configuration, labelOfChannel(member.channel)) } }];
    })
    .filter(({ port }) => !port.shutdown && !port.routed);
}

/**
 * Returns whether a port serves users. A running configuration lists every port, so only a port with a command that is
 * meant for end stations counts.
 */
export function isUserPort({ mode, accessVlan, voiceVlan, isEdge, bpduGuard }: SwitchPort): boolean {
  if (mode === 'trunk') return false;
  return (
    mode === 'access' || accessVlan !== undefined || voiceVlan !== undefined || isEdge === true || bpduGuard === true
  );
}

/** Groups a switch's user ports by their VLAN, edge setting and guards. */
export function userGroups(uncabled: UncabledPort[], bridge: BridgeKeys, details: SwitchDetails): UserGroup[] {
  const portsBySettings = new Map<string, { label: string; keys: PortKeys }[]>();
  for (const { label, port } of uncabled) {
    if (!isUserPort(port)) continue;
    const keys = details.keysTowardsHost(label, port);
    // A port whose VLAN is suspended has `shutdown` set too, so it is skipped as well.
    if (keys.shutdown) continue;
    const guards = { ...edgeAndGuards(bridge, keys, 'host'), pointToPoint: undefined };
    append(portsBySettings, JSON.stringify([keys.vlan ?? 1, guards]), { label, keys });
  }
  return [...portsBySettings.values()].flatMap((ports) =>
    ports.slice(0, 1).map((first) => ({ ...first, count: ports.length })),
  );
}
