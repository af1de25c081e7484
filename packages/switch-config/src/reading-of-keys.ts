// Helps a dialect that translates its commands directly into keys, which are settings as a lab file writes them. It
// builds the `Reading`, the vendor-neutral description of a switch that every dialect must return.

import { type BridgeKeys, labelOfChannel, mergePortKeys, type PortKeys, withoutUndefined } from '@stplab/bridge-keys';
import { hasId, idSet, idsOf } from './id-set.ts';
import { interfaceKey } from './interface-name.ts';
import {
  DEFAULT_PRIORITY,
  type LabContext,
  type PortContext,
  type PortOffer,
  type Reading,
  type Routing,
  type SwitchPort,
} from './reading.ts';

/** A port's keys, and the settings with which it negotiates trunking, a channel and its speed. */
export interface KeyedPort extends Omit<PortKeys, 'number' | 'speed'> {
  /**
   * The settings that the port negotiates with. Without them, `trunk` fixes the port's mode, and a `channel` is static.
   */
  offer?: Omit<PortOffer, 'channel'>;
}

/** A switch that a dialect has translated directly into the keys of a lab file. */
export interface KeyedSwitch {
  hostname?: string;
  keys: Omit<BridgeKeys, 'ports'>;
  /** The ports by their labels. A port channel is a port with the label `PoN`. */
  ports: ReadonlyMap<string, KeyedPort>;
  /** The VLANs that the switch declares. If this is left out, the switch has every VLAN of the lab. */
  vlans?: number[];
  routing?: Routing;
}

/** Makes a `Reading` from bridge keys. Most dialects can end their `read` with this. */
export function readingOfKeys({ hostname, keys, ports, vlans, routing = { interfaces: [] } }: KeyedSwitch): Reading {
  const portsByKey = new Map([...ports].map(([label, port]) => [interfaceKey(label), port]));
  const trees = [keys, ...Object.values(keys.vlans ?? {}), ...Object.values(keys.mst?.instances ?? {})];
  const trunkVlans = [...ports.values()].flatMap(({ trunk }) => (Array.isArray(trunk) ? trunk : []));
  return {
    device: 'switch',
    hostname,
    protocol: keys.protocol,
    hasRootPriority: trees.some(({ priority = DEFAULT_PRIORITY }) => priority < DEFAULT_PRIORITY),
    vlans: {
      declared: idSet(vlans ?? []),
      inactive: 0n,
      mentioned: idSet(trunkVlans),
      isComplete: vlans !== undefined,
    },
    ports: [...ports].map(([label, port]) => switchPort(label, port)),
    routing,
    keysIn: (lab) => ({
      bridge: { ...lab.fallback, ...withoutOverridden(withoutUndefined(keys), lab.overrides) },
      port: (label, context) => negotiatedKeys(portsByKey, label, context, lab),
    }),
  };
}

function switchPort(name: string, port: KeyedPort): SwitchPort {
  const isAccess = port.trunk === false || port.vlan !== undefined;
  return withoutUndefined<SwitchPort>({
    name,
    line: 0,
    mode: port.trunk ? 'trunk' : isAccess ? 'access' : undefined,
    channel: port.channel,
    shutdown: port.shutdown,
    accessVlan: port.vlan,
    nativeVlan: port['native-vlan'],
    isEdge: port.edge === undefined ? undefined : port.edge === true,
    bpduGuard: port['bpdu-guard'],
    ...port.offer,
  });
}

/** A priority or a timer that the lab file gives a bridge applies to all its trees, so their own values are dropped. */
function withoutOverridden(keys: BridgeKeys, overrides: BridgeKeys): BridgeKeys {
  const overriddenKeys = (['priority', 'hello', 'max-age', 'forward-delay'] as const).filter(
    (key) => overrides[key] !== undefined,
  );
  const copy = structuredClone(keys);
  for (const tree of [...Object.values(copy.vlans ?? {}), ...Object.values(copy.mst?.instances ?? {})]) {
    for (const key of overriddenKeys) Reflect.deleteProperty(tree, key);
  }
  return copy;
}

function negotiatedKeys(
  ports: ReadonlyMap<string, KeyedPort>,
  label: string,
  context: PortContext,
  { vlans, labVlans }: LabContext,
): PortKeys {
  const { offer, channel, ...member } = ports.get(interfaceKey(label)) ?? {};
  const { offer: channelOffer, ...channelKeys } = (channel && ports.get(interfaceKey(labelOfChannel(channel)))) || {};
  // A member that is shut down leaves its channel up.
  const keys = mergePortKeys(context.channel === 'formed' ? { ...member, shutdown: undefined } : member, channelKeys);
  const allowedVlans = Array.isArray(keys.trunk) ? keys.trunk.filter((id) => hasId(vlans, id)) : undefined;
  return withoutUndefined({
    ...keys,
    trunk: context.trunking ? (allowedVlans ?? (vlans === labVlans || idsOf(vlans))) : undefined,
    shutdown: keys.shutdown || offer?.routed || channelOffer?.routed || undefined,
  });
}
