import { isPerVlan } from '@stplab/node/model';
import { type BridgeNode, type Lab, listed } from '@stplab/topology';

function hasVlanSettings({ keys }: BridgeNode): boolean {
  const sections = [keys.vlans, ...Object.values(keys.ports ?? {}).map(({ vlans }) => vlans)];
  return sections.flatMap((vlans) => Object.values(vlans ?? {})).some((vlan) => Object.keys(vlan).length > 0);
}

function hasMstSettings({ keys }: BridgeNode): boolean {
  return keys.mst !== undefined || Object.values(keys.ports ?? {}).some(({ instances }) => instances);
}

function hasUnmappedInstance({ keys }: BridgeNode): boolean {
  return Object.entries(keys.mst?.instances ?? {}).some(([id, { vlans }]) => id !== '0' && !vlans);
}

function accessPortsWithNativeVlan({ name, keys, config }: BridgeNode): string[] {
  return config.ports
    .filter(({ label, trunk }) => !trunk && keys.ports?.[label]?.['native-vlan'] !== undefined)
    .map(({ label }) => `${name}:${label}`);
}

/** Warns of keys that have no effect. They are not errors, since `--protocol` or a `set` step may give them one. */
export function ineffectiveKeys({ bridges }: Lab): string[] {
  const names = (some: BridgeNode[]): string[] => some.map(({ name }) => name);
  const mst = bridges.filter(({ config }) => config.protocol === 'mstp');
  const oneTree = bridges.filter(({ config }) => !isPerVlan(config.protocol) && config.protocol !== 'none');
  const findings: [string, string[]][] = [
    ['the keys under "vlans" need pvst or rapid-pvst, so they have no effect', names(oneTree.filter(hasVlanSettings))],
    // In a lab with some MST bridges, the others may have MST keys only because all share the same `defaults`.
    [
      'MST keys need "protocol: mstp", so they have no effect',
      mst.length > 0 ? [] : names(bridges.filter(hasMstSettings)),
    ],
    ['an MST instance has no "vlans", so it does not run,', names(mst.filter(hasUnmappedInstance))],
    ['"native-vlan" needs "trunk", so it has no effect', bridges.flatMap(accessPortsWithNativeVlan)],
  ];
  return findings.flatMap(([text, places]) => (places.length > 0 ? `${text} on ${listed(places, 'and', 6)}` : []));
}
