// The user gets a note for each key of a netlab topology that the importer did not read. This file lists the harmless
// keys, which cannot change the lab and so need no note. A "layer" is one of the YAML maps that a node, VLAN or link
// takes its settings from.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { textWithoutSecrets } from '@stplab/topology';
import type { Draft } from '../draft.ts';
import type { YamlField } from '../yaml-field.ts';
import type { Groups } from './groups.ts';
import type { NetlabLink } from './links.ts';
import type { NetlabNode } from './nodes.ts';
import type { Vlans } from './vlans.ts';

const words = (text: string): string[] => text.split(/\s+/);

/** These keys are about addresses and routing, wherever they appear. */
const LAYER_3_KEYS = words(`af bfd bgp dhcp eigrp gateway ipv4 ipv6 isis loopback mpls ospf pool prefix ra ripv2 routing
  sr srv6 unnumbered vrf vrfs`);
/** These keys are about the virtual machines and containers that run the nodes. */
const PROVIDER_KEYS = words('box clab cpu external image libvirt memory mgmt provider providers virtualbox');
/** `noteUnreadFeatures` gives one note for all the keys of these modules. */
const OVERLAY_KEYS = words('evpn vni vxlan');
const COMMON_KEYS = [...LAYER_3_KEYS, ...PROVIDER_KEYS, ...OVERLAY_KEYS, ...words('graph d2 mtu name')];

const TOP_KEYS = [...COMMON_KEYS, ...words('addressing components message outputs plugin tools validate version')];
const DEFAULTS_KEYS = [
  ...TOP_KEYS,
  ...words('attributes automation const daemons devices interfaces multilab netlab paths warnings'),
];
const NODE_KEYS = [...COMMON_KEYS, ...words('id vars')];
const LINK_KEYS = [...COMMON_KEYS, ...words('role type')];
/** The lab forms a channel without LACP, and numbers its channels itself. */
const LAG_KEYS = words('lacp lacp_mode lacp_system_id mode ifindex');

const ROUTING_PLUGINS = /^(e?bgp|ospf|vrrp|firewall|proxy-arp|multilab|check\.config)/;

/** Notes the features that can add nodes, links or settings which this importer does not see. */
export function noteUnreadFeatures(file: YamlField, nodes: NetlabNode[], { leftOut }: Draft): void {
  if (file.get('validate').present) leftOut.add('the checks under "validate"');
  if (file.get('components').present) leftOut.add('"components"');
  for (const plugin of [file, file.get('defaults')].flatMap((place) => place.get('plugin').texts())) {
    if (!ROUTING_PLUGINS.test(plugin)) leftOut.add(`whatever the plugin ${textWithoutSecrets(plugin)} adds`);
  }
  if (nodes.some(({ modules }) => modules.has('vxlan') || modules.has('evpn'))) {
    leftOut.add('VXLAN and EVPN, so no VLAN extends across a routed link');
  }
  const sources = file.get('defaults', 'sources');
  sources.ignore();
  if (sources.present) leftOut.add('the files of defaults under "defaults.sources"');
  if (existsSync(join(dirname(file.file), 'topology-defaults.yml'))) {
    leftOut.add('the defaults in topology-defaults.yml; copy any that matter under "defaults"');
  }
}

/** The parts of a topology, once the importer has read them. */
interface ParsedTopology {
  file: YamlField;
  nodes: NetlabNode[];
  nodeGroups: Groups;
  vlans: Vlans;
  links: NetlabLink[];
  isSwitch(node: NetlabNode): boolean;
}

/** Marks the harmless keys as ignored. Every other key that was not read gets a note. */
export function ignoreHarmlessKeys({ file, nodes, nodeGroups, vlans, links, isSwitch }: ParsedTopology): void {
  const ignoreKeys = (place: YamlField, keys: string[]): void => {
    // netlab itself passes over keys that start with an underscore, except for `_include`.
    const names = place.value instanceof Map ? [...place.value.keys()] : [];
    place.ignoreKeys([...keys, ...names.filter((key) => key.startsWith('_') && key !== '_include')]);
    place.get('lag').ignoreKeys(LAG_KEYS);
    place.get('vlan').ignoreKeys(['mode', 'warnings']);
    // The importer reads these two keys only for the ports that they apply to, so they stay unread on a switch with no
    // such port.
    place.get('stp').ignoreKeys(['port_type', 'stub_port_type']);
  };
  ignoreKeys(file, TOP_KEYS);
  ignoreKeys(file.get('defaults'), DEFAULTS_KEYS);

  const switchLayers = new Set(nodes.filter(isSwitch).flatMap(({ layers }) => layers.map(({ value }) => value)));
  const groupLayers = [...nodeGroups.byName.values()].flatMap(({ layers }) => layers);
  for (const layer of [...nodes.flatMap(({ layers }) => layers.slice(0, 1)), ...groupLayers]) {
    if (switchLayers.has(layer.value)) ignoreKeys(layer, NODE_KEYS);
    else layer.ignore();
  }
  const vlanGroupLayers = [...vlans.groups.byName.values()].flatMap(({ layers }) => layers);
  for (const layer of [...vlans.definitions().map(([, vlan]) => vlan), ...vlanGroupLayers]) {
    ignoreKeys(layer, [...LINK_KEYS, 'mode']);
  }
  for (const { interfaces, layers } of links) {
    for (const layer of new Set([...layers, ...interfaces.flatMap(({ interfaceLayers }) => interfaceLayers)])) {
      ignoreKeys(layer, LINK_KEYS);
      for (const [, vlan] of layer.get('vlan', 'trunk').entries()) ignoreKeys(vlan, LINK_KEYS);
    }
  }
}
