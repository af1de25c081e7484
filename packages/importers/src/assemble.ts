// Builds a lab from a draft, which is a network as an importer found it. "Keys" are settings as a lab file writes them.
// A stand-in is a host that is not in the source, and is added to represent a switch's users or its gateway interface.

import { type CableEnd, type Configuration, switchKeys } from '@stplab/switch-config';
import {
  append,
  bridgeDocument,
  type BridgeKeys,
  defineLab,
  type HostDocument,
  type Lab,
  type LabDocument,
  type LinkDocument,
  vlanListText,
  withDefaults,
  withProbes,
} from '@stplab/topology';
import { adaptToLab, validName } from './adapt-to-lab.ts';
import { addSwitchGuesses } from './configuration-guesses.ts';
import type { Cable, Device, Draft, End } from './draft.ts';
import { probesAmong, probesOfUsers } from './probes.ts';
import { checkVlanLimit, type SizeLimits } from './size-limits.ts';
import { Cabling } from './stand-ins/cabling.ts';
import { type Bridges, type StandIn, usersAndGateways } from './stand-ins/stand-ins.ts';
import { noteUnmatchedPorts } from './unmatched-ports.ts';

export interface ImportOptions {
  /** If false, the lab gets no stand-in hosts, and its other hosts are not marked as users or gateways. */
  users?: boolean;
  /** The largest network to accept. A larger one is refused as soon as its size is known. */
  limits?: SizeLimits;
  /** The environment variables that a containerlab topology may refer to. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
}

/**
 * Turns a draft into a lab document, and loads that document. Any assumptions made on the way are added to the draft's
 * notes.
 */
export function assemble(
  draft: Draft,
  { users = true, limits = {} }: ImportOptions,
): { document: LabDocument; lab: Lab } {
  const { devices, cables } = adaptToLab(draft);
  const bridges = bridgesOf(draft, devices, cables);
  checkVlanLimit(limits, bridges.vlans);
  noteUnmatchedPorts(draft, { devices, cables }, bridges.details, users);
  const usersFound = users
    ? usersAndGateways(new Cabling(devices, cables, bridges.keys), bridges, draft.guesses)
    : undefined;
  const standIns = usersFound?.standIns ?? [];
  noteStandIns(draft, standIns);

  const namesWhere = (matches: (device: Device) => boolean): string[] =>
    [...devices].flatMap(([name, device]) => (matches(device) ? [name] : []));
  const firstHosts = namesWhere((device) => device.kind === 'host' && !device.listedLast);
  const cabledHosts = [...firstHosts, ...namesWhere((device) => device.kind === 'host' && device.listedLast === true)];
  const hosts = new Map<string, HostDocument>(
    cabledHosts.map((name) => [name, usersFound?.cabledHostKeys.get(name) ?? {}]),
  );
  for (const { name, keys } of standIns) hosts.set(name, keys);
  const hasHostKeys = [...hosts.values()].some((keys) => Object.keys(keys).length > 0);

  const withSharedDefaults = withDefaults(finalBridgeKeys(devices, bridges, standIns).map(bridgeDocument));
  const network: LabDocument = {
    name: validName(draft.name),
    vlans: bridges.vlans.length > 1 ? vlanListText(bridges.vlans) : undefined,
    defaults: Object.keys(withSharedDefaults.defaults).length > 0 ? withSharedDefaults.defaults : undefined,
    bridges: new Map([...bridges.keys.keys()].map((name, index) => [name, withSharedDefaults.bridges[index] ?? {}])),
    hosts: hasHostKeys ? hosts : undefinedIfEmpty(cabledHosts),
    hubs: undefinedIfEmpty(namesWhere(({ kind }) => kind === 'hub')),
    links: [...cables.map(linkOf), ...standIns.map(({ name, bridge, label }) => [name, `${bridge}:${label}`])],
  };
  const expect: LabDocument['expect'] = draft.mayLoop ? { loop: 'allowed' } : undefined;
  const lab = defineLab({ ...network, expect });
  for (const warning of lab.warnings) draft.leftOut.add(warning);
  if (draft.mayLoop) draft.assumed.add('spanning tree is off in part of the network, so a loop at boot is allowed');

  const cabledHostProbes = probesAmong(lab, lab.hosts.slice(0, firstHosts.length));
  const probes = undefinedIfEmpty(
    usersFound ? [...cabledHostProbes, ...probesOfUsers(lab, cabledHostProbes, usersFound.islandOf)] : cabledHostProbes,
  );
  return { document: { ...network, probes, expect }, lab: probes ? withProbes(lab, probes) : lab };
}

function bridgesOf(draft: Draft, devices: Map<string, Device>, cables: Cable[]): Bridges {
  const switches = new Map<string, Configuration>();
  for (const [name, device] of devices) if (device.kind === 'switch') switches.set(name, device.configuration);
  const cableEnd = ({ node, label }: End): CableEnd => ({ node, label, isHost: devices.get(node)?.kind === 'host' });
  const network = switchKeys({ switches, cables: cables.map(({ ends: [a, b] }) => [cableEnd(a), cableEnd(b)]) });

  const keys = new Map<string, BridgeKeys>();
  for (const [name, device] of devices) {
    if (device.kind === 'bridge') keys.set(name, device.keys);
    if (device.kind !== 'switch') continue;
    const bridgeKeys = network.bridges.get(name) ?? {};
    keys.set(name, bridgeKeys);
    const { protocol, findings } = device.configuration;
    if (!protocol) draft.assumed.add(`${name} sets no spanning-tree mode, so it runs ${bridgeKeys.protocol}`);
    for (const message of findings.messages()) draft.leftOut.add(message);
    addSwitchGuesses(name, device.configuration, bridgeKeys.protocol ?? '', draft.guesses);
  }
  if (keys.size > 1) {
    draft.assumed.add(
      'MAC addresses rise in the order of the bridges, so the first wins a tie; set "mac" to match yours',
    );
  }
  return { keys, details: network.details, vlans: network.vlans };
}

/** Returns each bridge's keys, including the ports that are added for its stand-in hosts. */
function finalBridgeKeys(devices: Map<string, Device>, { keys, vlans }: Bridges, standIns: StandIn[]): BridgeKeys[] {
  const byBridge = new Map<string, StandIn[]>();
  for (const standIn of standIns) append(byBridge, standIn.bridge, standIn);
  return [...keys].map(([name, bridgeKeys]) => {
    const device = devices.get(name);
    if (device?.kind === 'bridge' && device.transparent && vlans.length > 1) return withAllPortsAsTrunks(bridgeKeys);
    const standInPorts = byBridge.get(name)?.map(({ label, port }) => [label, port] as const);
    return standInPorts
      ? { ...bridgeKeys, ports: { ...bridgeKeys.ports, ...Object.fromEntries(standInPorts) } }
      : bridgeKeys;
  });
}

function noteStandIns({ assumed }: Draft, standIns: StandIn[]): void {
  if (standIns.some(({ keys }) => !keys.gateway)) {
    assumed.add(
      'each configured access port with no cable has a user, and one host stands for all such ports that have the same settings',
    );
  }
  if (standIns.some(({ keys }) => keys.gateway)) {
    assumed.add('a host on a port such as Vlan10 stands for the VLAN interface of a switch that is a gateway');
  }
}

function linkOf({ ends, keys = {} }: Cable): string[] | LinkDocument {
  const endpoints = ends.map(({ node, label }) => (label === undefined ? node : `${node}:${label}`));
  return Object.values(keys).some((value) => value !== undefined) ? { endpoints, ...keys } : endpoints;
}

function undefinedIfEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

function withAllPortsAsTrunks({ ports = {}, ...keys }: BridgeKeys): BridgeKeys {
  return {
    ...keys,
    ports: Object.fromEntries(Object.entries(ports).map(([label, port]) => [label, { ...port, trunk: true }])),
  };
}
