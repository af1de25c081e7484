import { channelLabel, defined, labelChannel, labelNumber, labelSpeed, unlessEmpty } from '@stplab/bridge-keys';
import type { Protocol } from '@stplab/node/model';
import {
  comparePorts,
  type Configuration,
  formatIds,
  type IdSet,
  idSet,
  idsOf,
  type Platform,
  portKey,
  type PortModel,
  type SwitchModel,
} from '@stplab/switch-config';
import type { BridgeKeys, PortKeys } from '../document.ts';
import { append } from '../lookup.ts';
import { formatSpeed } from '../units.ts';
import { type CableEnd, type Jack, jacksOf } from './jacks.ts';
import { trunks } from './negotiation.ts';
import { portKeys } from './port-keys.ts';
import { treeKeys } from './tree-keys.ts';

const PLATFORMS: Record<Platform, { protocol: Protocol; hasDtpAndVtp: boolean }> = {
  ios: { protocol: 'pvst', hasDtpAndVtp: true },
  catos: { protocol: 'pvst', hasDtpAndVtp: true },
  eos: { protocol: 'mstp', hasDtpAndVtp: false },
  'nx-os': { protocol: 'rapid-pvst', hasDtpAndVtp: false },
};

export interface Network {
  /** Each configuration's findings grow by what only the cabling shows. */
  switches: Map<string, Configuration>;
  cables: [CableEnd, CableEnd][];
  /** The VLANs that the lab has apart from its configurations. */
  vlans?: Iterable<number>;
  /** The keys that the lab file gives a switch, which stand where its configuration is silent. */
  given?(name: string): BridgeKeys;
}

/** What it takes to add ports to a switch and leave its cabled ones as they are. */
export interface SwitchDetails {
  /** The VLANs that it has. */
  vlans: IdSet;
  /** No port of the switch has a higher number. */
  highestNumber: number;
  /** The keys that an access port with no cable would have with a host on it. */
  keysTowardsHost(label: string, port: PortModel): PortKeys;
}

/**
 * The bridge keys that some configurations amount to once they are cabled together. No switch can be read alone:
 * trunks and channels are negotiated, and `allowed vlan 1-4094` means the VLANs that exist.
 */
export function switchKeys(network: Network): {
  bridges: Map<string, BridgeKeys>;
  details: Map<string, SwitchDetails>;
  vlans: number[];
} {
  const jacks = new Map<string, [near: Jack, far: Jack][]>();
  for (const [a, b] of jacksOf(network.cables, network.switches)) {
    append(jacks, a.end.node, [a, b]);
    append(jacks, b.end.node, [b, a]);
  }
  let labVlans = idSet([1, ...(network.vlans ?? [])]);
  for (const { model } of network.switches.values()) {
    labVlans |= ownVlans(model) | portVlans(model, 'nativeVlan') | (listsItsVlans(model) ? 0n : model.mentionedVlans);
  }

  const bridges = new Map<string, BridgeKeys>();
  const details = new Map<string, SwitchDetails>();
  for (const [name, configuration] of network.switches) {
    const { model: configured, findings } = configuration;
    const given = network.given?.(name) ?? {};
    const model = {
      ...configured,
      protocol: configured.protocol ?? given.protocol ?? PLATFORMS[configured.platform].protocol,
      costMethod: configured.costMethod ?? given['cost-method'] ?? (configured.platform === 'eos' ? 'long' : undefined),
    };
    const vlans = (listsItsVlans(model) ? ownVlans(model) : labVlans) & ~model.inactiveVlans;
    const missing = model.mentionedVlans & labVlans & ~vlans & ~model.inactiveVlans;
    if (missing)
      findings.add(0, `VLAN ${formatIds(missing)} is named but not declared, so this switch does not carry it`);

    const own = jacks.get(name) ?? [];
    const numbers = portNumbers(model, own, given);
    const ports = new Map<string, PortKeys>();
    for (const [near, far] of own) {
      const { end, member, port, channel } = near;
      if (end.label === undefined || !member || !port) continue;
      if (port.routed) findings.add(member.line, `${member.name} is a routed port, so it is shut down in the lab`);
      const around = { trunking: end.trunk ?? trunks(offer(model, port), farOffer(far)), facesHost: far.end.isHost };
      const keys = portKeys(model, withPlatformEdge(model, port, given, around), { ...around, vlans, labVlans });
      const logical = defined({ ...keys, [around.trunking ? 'vlan' : 'native-vlan']: undefined });
      const cabling = defined({ number: numbers.get(end.label), speed: speedKey(near, far) });
      if (channel === undefined) {
        ports.set(end.label, { ...cabling, ...logical });
        continue;
      }
      const label = channelLabel(channel);
      ports.set(end.label, defined({ ...cabling, channel, shutdown: member.shutdown || undefined }));
      if (!ports.has(label)) ports.set(label, defined({ number: numbers.get(label), ...logical }));
    }
    const sorted = [...ports].filter(([, keys]) => unlessEmpty(keys)).sort(([a], [b]) => comparePorts(a, b));
    const keys = treeKeys(model, vlans, (line, message) => findings.add(line, message));
    bridges.set(name, defined({ ...keys, ports: unlessEmpty(Object.fromEntries(sorted)) }));
    const numbersByKey = new Map([...numbers].map(([label, number]) => [portKey(label), number]));
    details.set(name, {
      vlans,
      highestNumber: highestNumber(model, own),
      keysTowardsHost(label, port) {
        const around = { trunking: false, facesHost: true, vlans, labVlans };
        const logical = portKeys(model, withPlatformEdge(model, port, given, around), around);
        const near = { end: { node: name, label, isHost: false }, member: port, configuration };
        const speed = speedKey(near, { end: { node: '', isHost: true } });
        return defined({ number: numbersByKey.get(portKey(label)), speed, ...logical, 'native-vlan': undefined });
      },
    });
  }
  return { bridges, details, vlans: idsOf(labVlans) };
}

/** Ports and channels take the lowest free numbers, but a label that is a whole number is that number. */
function highestNumber(model: SwitchModel, jacks: [Jack, Jack][]): number {
  const labels = jacks.flatMap(([{ end, channel }], index) => [
    end.label ?? `unnamed-${index}`,
    ...(channel === undefined ? [] : [channelLabel(channel)]),
  ]);
  const keys = new Set([...model.ports.keys(), ...labels.map(portKey)]);
  return [...keys].reduce((highest, key) => Math.max(highest, labelNumber(key) ?? 0), keys.size);
}

function portVlans({ ports }: SwitchModel, key: 'accessVlan' | 'nativeVlan'): IdSet {
  return idSet([...ports.values()].map((port) => port[key] ?? 1));
}

/** An access port creates its VLAN. */
export function ownVlans(model: SwitchModel): IdSet {
  return idSet([1]) | model.declaredVlans | portVlans(model, 'accessVlan');
}

/** Otherwise its VLANs are in a database that the configuration does not show, and it is taken to have them all. */
function listsItsVlans({ ownsVlans, platform, declaredVlans }: SwitchModel): boolean {
  return (ownsVlans ?? !PLATFORMS[platform].hasDtpAndVtp) && declaredVlans !== 0n;
}

function offer({ platform }: SwitchModel, port: PortModel): Pick<PortModel, 'mode' | 'noNegotiate'> {
  return PLATFORMS[platform].hasDtpAndVtp ? port : { mode: port.mode ?? 'access', noNegotiate: true };
}

function farOffer({ end, port, configuration }: Jack): Pick<PortModel, 'mode' | 'noNegotiate'> {
  if (end.trunk === undefined && port && configuration) return offer(configuration.model, port);
  return { mode: end.trunk && !end.isHost ? 'trunk' : 'access' };
}

/** Cisco's switches never find edge ports by themselves, as the lab's do under rstp and mstp. Arista's always do. */
function withPlatformEdge(
  model: SwitchModel,
  port: PortModel,
  given: BridgeKeys,
  at: { trunking: boolean; facesHost: boolean },
): PortModel {
  const byDefault = model.portfastDefault ? !at.trunking : given.portfast && at.facesHost;
  if (port.portfast || byDefault) return port;
  if (model.platform === 'eos') return model.protocol === 'rapid-pvst' ? { ...port, portfast: 'auto' } : port;
  return model.protocol === 'mstp' || model.protocol === 'rstp' ? { ...port, portfast: 'never' } : port;
}

/** Only where the port's name does not tell it. One that may run at any speed takes that of its far end. */
function speedKey(near: Jack, far: Jack): string | undefined {
  const byName = labelSpeed(near.end.label ?? '');
  const speed = statedSpeed(near) ?? (byName && (statedSpeed(far) ?? 1e9));
  return speed === undefined || speed === byName ? undefined : formatSpeed(speed);
}

/** Outside IOS, `Ethernet1/1` may run at any speed. */
function statedSpeed({ end: { label = '' }, member, configuration }: Jack): number | undefined {
  const byName = labelSpeed(label);
  if (!configuration) return byName;
  const { platform, moduleSpeeds } = configuration.model;
  const isAnySpeed = !PLATFORMS[platform].hasDtpAndVtp && byName === 1e7;
  return member?.speedBitsPerS ?? moduleSpeeds.get(parseInt(label)) ?? (isAnySpeed ? undefined : byName);
}

/** A switch numbers all its ports, cabled or not. Where all are cabled, the lab gives the same numbers unasked. */
function portNumbers(model: SwitchModel, jacks: [Jack, Jack][], given: BridgeKeys): Map<string, number> {
  const labels = jacks.map(([{ end }]) => end.label ?? '0');
  const numbered = Object.values(given.ports ?? {}).some(({ number }) => number !== undefined);
  if (numbered || labels.some((label) => labelNumber(label) !== undefined)) return new Map();
  const names = new Map([...model.ports].flatMap(([key, { name }]) => (labelChannel(name) ? [] : [[key, name]])));
  for (const label of labels) names.set(portKey(label), label);
  if (names.size === labels.length) return new Map();
  const channels = new Set(jacks.flatMap(([{ channel }]) => (channel === undefined ? [] : [channelLabel(channel)])));
  return new Map([...names.values(), ...channels].sort(comparePorts).map((label, index) => [label, index + 1]));
}
