// Derives labs that have more hosts or fewer VLANs. Every port keeps its number, so ties are broken in the same way.
import { DEFAULT_SPEED_BITS_PER_S, numberOfLabel, undefinedIfEmpty, withoutUndefined } from '@stplab/bridge-keys';
import { FIRST_HOST_IP, FIRST_HOST_MAC } from '../addresses.ts';
import type { BridgeKeys, PortKeys } from '../document.ts';
import type { BridgeNode, HostNode, Lab, Link } from '../lab.ts';
import { allNodes, append, linksOf, ownValue } from '../lookup.ts';
import { rebuildBridge } from './with-settings.ts';

export interface NewHost {
  /** A number is added if another node has this name. */
  name: string;
  bridge: string;
  vlan: number;
  /** How many user ports the host stands for. */
  count?: number;
}

/** Returns the lab with each new host on a new PortFast port. The new hosts come last, in the order given. */
export function withHosts(lab: Lab, newHosts: readonly NewHost[]): Lab {
  const names = new Set([...allNodes(lab), ...lab.links].map(({ name }) => name));
  const macs = freeNumbers(FIRST_HOST_MAC + lab.hosts.length, [
    ...lab.hosts.map(({ mac }) => mac),
    ...lab.bridges.map(({ config }) => config.mac),
  ]);
  const ips = freeNumbers(
    FIRST_HOST_IP + lab.hosts.length,
    lab.hosts.map(({ ip }) => ip),
  );
  const numbers = new Map(lab.bridges.map((bridge) => [bridge.name, freeNumbers(1, numbersTaken(lab, bridge))]));
  const [hosts, links] = [[...lab.hosts], [...lab.links]];
  const newPorts = new Map<string, [string, PortKeys][]>();
  for (const { name: stem, bridge, vlan, count } of newHosts) {
    let name = stem;
    for (let copy = 2; names.has(name); copy++) name = `${stem}-${copy}`;
    names.add(name);
    hosts.push(withoutUndefined<HostNode>({ kind: 'host', name, mac: macs(), ip: ips(), count }));
    const port = numbers.get(bridge)?.() ?? 0;
    const label = String(port);
    append(newPorts, bridge, [label, { vlan, trunk: false, edge: true }]);
    links.push({
      index: links.length,
      name: null,
      text: `${bridge}:${label} -- ${name}`,
      ends: [
        { node: bridge, port, label, text: `${bridge}:${label}` },
        { node: name, port: 1, label: '1', text: name },
      ],
      transport: 'udp',
      speedBitsPerS: DEFAULT_SPEED_BITS_PER_S,
      impairments: {},
    });
  }
  const withNewLinks = { ...lab, hosts, links };
  const bridges = lab.bridges.map((bridge, index) => {
    const added = newPorts.get(bridge.name);
    if (!added) return bridge;
    const keys = { ...bridge.keys, ports: { ...bridge.keys.ports, ...Object.fromEntries(added) } };
    return rebuildBridge(withNewLinks, bridge.name, index, keys, []);
  });
  return { ...withNewLinks, bridges };
}

/**
 * Returns the lab with only these VLANs on its trunks, and only the hosts that `keeps` accepts. It has no probes or
 * steps.
 */
export function withVlansOnly(lab: Lab, vlans: ReadonlySet<number>, keeps: (host: HostNode) => boolean): Lab {
  const removedHosts = new Set(lab.hosts.filter((host) => !keeps(host)).map(({ name }) => name));
  const links = lab.links
    .filter(({ ends }) => ends.every(({ node }) => !removedHosts.has(node)))
    .map((link, index): Link => ({ ...link, index }));
  const hosts = lab.hosts
    .filter(({ name }) => !removedHosts.has(name))
    .map((host) =>
      withoutUndefined({
        ...host,
        vlans: host.vlans && undefinedIfEmpty(host.vlans.filter((vlan) => vlans.has(vlan))),
      }),
    );
  const keptVlans = lab.vlans.filter((vlan) => vlan === 1 || vlans.has(vlan));
  const withNewLinks = { ...lab, hosts, links, vlans: keptVlans, probes: [], expect: [], scenario: [] };
  const bridges = lab.bridges.map((bridge, index) =>
    rebuildBridge(withNewLinks, bridge.name, index, keysForVlans(withNewLinks, bridge, vlans), []),
  );
  return { ...withNewLinks, bridges };
}

/** Returns a bridge's settings without the other VLANs, and without the ports that have lost their links. */
function keysForVlans(lab: Lab, { name, keys, config }: BridgeNode, vlans: ReadonlySet<number>): BridgeKeys {
  const keepVlans = <Keys>(byVlan: Record<string, Keys> = {}): Record<string, Keys> | undefined =>
    undefinedIfEmpty(Object.fromEntries(Object.entries(byVlan).filter(([id]) => vlans.has(Number(id)))));
  const ports = new Map<string, PortKeys>();
  for (const { link, side } of linksOf(lab, name)) {
    const end = link.ends[side];
    const { label = end.label, trunk = null } = config.ports.find(({ number }) => number === end.port) ?? {};
    for (const each of [end.label, label]) {
      const before = ownValue(keys.ports, each) ?? {};
      const after = { ...before, vlans: keepVlans(before.vlans) };
      if (trunk && (before.trunk || each === label)) after.trunk = trunk.filter((vlan) => vlans.has(vlan));
      if (each === label && numberOfLabel(label) === undefined) after.number = end.port;
      ports.set(each, withoutUndefined(after));
    }
  }
  const nonEmpty = [...ports].filter(([, port]) => undefinedIfEmpty(port));
  return withoutUndefined({
    ...keys,
    vlans: keepVlans(keys.vlans),
    ports: undefinedIfEmpty(Object.fromEntries(nonEmpty)),
  });
}

/**
 * Returns the port numbers that a new port must not use. When a lab is loaded, the members of a port channel get the
 * lowest free numbers, so those count as taken too.
 */
function numbersTaken(lab: Lab, { name, keys, config }: BridgeNode): number[] {
  const cables = linksOf(lab, name).map(({ link, side }) => link.ends[side]);
  return [
    ...config.ports.map(({ number }) => number),
    ...Object.values(keys.ports ?? {}).flatMap(({ number }) => number ?? []),
    ...cables.flatMap(({ label }, index) => [index + 1, numberOfLabel(label) ?? 0]),
  ];
}

/** Returns a function that gives the next number from `first` upwards that is not taken. */
function freeNumbers(first: number, taken: readonly number[]): () => number {
  const used = new Set(taken);
  let next = first;
  return () => {
    while (used.has(next)) next++;
    return next++;
  };
}
