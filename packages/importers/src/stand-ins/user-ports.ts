import { channelLabel, comparePorts, labelChannel } from '@stplab/bridge-keys';
import { type Configuration, findPort, keyOfPort, type SwitchDetails, type SwitchPort } from '@stplab/switch-config';
import { append, type BridgeKeys, edgeAndGuards, type PortKeys } from '@stplab/topology';

/** A port that has no cable in the cabling, and is not shut down. A channel is one port, under its first member's name. */
export interface SparePort {
  label: string;
  port: SwitchPort;
}

/** User ports of one switch that behave alike. The label and the keys are those of the first. */
export interface UserGroup {
  label: string;
  keys: PortKeys;
  count: number;
}

/** The bridge ports of a switch that are up and have no cable, in the order of their numbers. */
export function sparePorts(configuration: Configuration, cabledLabels: string[]): SparePort[] {
  const { ports, dialect } = configuration;
  const cabled = new Set(cabledLabels.map((label) => keyOfPort(configuration, label)));
  const takenChannels = new Set([...cabled].map((key) => ports.get(key)?.channel));
  const spare = [...ports].filter(
    ([key, { shutdown }]) => !cabled.has(key) && !shutdown && labelChannel(key) === undefined,
  );
  return spare
    .map(([, port]) => port)
    .sort((a, b) => comparePorts(a.name, b.name))
    .flatMap((member): SparePort[] => {
      const label = dialect.ports.label(member.name);
      if (member.channel === undefined || member.channelIsOptional) return [{ label, port: member }];
      if (takenChannels.has(member.channel)) return [];
      takenChannels.add(member.channel);
      return [{ label, port: { ...member, ...findPort(configuration, channelLabel(member.channel)) } }];
    })
    .filter(({ port }) => !port.shutdown && !port.routed);
}

/** A running configuration lists every port, so only a command that is meant for end stations marks a user port. */
export function isUserPort({ mode, accessVlan, voiceVlan, isEdge, bpduGuard }: SwitchPort): boolean {
  if (mode === 'trunk') return false;
  return (
    mode === 'access' || accessVlan !== undefined || voiceVlan !== undefined || isEdge === true || bpduGuard === true
  );
}

/** Groups a switch's user ports by their VLAN, edge setting and guards. */
export function userGroups(spare: SparePort[], bridge: BridgeKeys, details: SwitchDetails): UserGroup[] {
  const alike = new Map<string, { label: string; keys: PortKeys }[]>();
  for (const { label, port } of spare) {
    if (!isUserPort(port)) continue;
    const keys = details.keysTowardsHost(label, port);
    // A port whose VLAN is suspended is as good as shut down.
    if (keys.shutdown) continue;
    const guards = { ...edgeAndGuards(bridge, keys, 'host'), pointToPoint: undefined };
    append(alike, JSON.stringify([keys.vlan ?? 1, guards]), { label, keys });
  }
  return [...alike.values()].flatMap((ports) => ports.slice(0, 1).map((first) => ({ ...first, count: ports.length })));
}
