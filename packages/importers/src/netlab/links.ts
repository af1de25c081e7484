import { textWithoutSecrets } from '@stplab/topology';
import type { YamlField } from '../yaml-field.ts';
import type { NetlabNode } from './nodes.ts';
import type { Vlans } from './vlans.ts';

/** One node's interface on a link. */
export interface NetlabInterface {
  node: NetlabNode;
  /** The YAML maps with settings for this interface alone, highest precedence first. */
  interfaceLayers: YamlField[];
  /** The YAML maps with the settings of the interface and then those of its link, highest precedence first. */
  layers: YamlField[];
  /** The access VLAN that follows from where the link is listed, or from its `bridge` key. */
  impliedVlan?: string;
}

export interface NetlabLink {
  interfaces: NetlabInterface[];
  /** The settings of the link, and then those of the link group or the LAG that it is a member of. */
  layers: YamlField[];
  /** The link aggregation group (LAG) that this link is a member of. */
  lag?: YamlField;
}

type Nodes = ReadonlyMap<string, NetlabNode>;

/**
 * Returns the links in the order in which netlab numbers their interfaces: those under `links`, those that a `bridge`
 * node implements, those listed under VLANs, and then the members of LAGs.
 */
export function linksOf(file: YamlField, nodes: Nodes, vlans: Vlans): NetlabLink[] {
  const read = (link: YamlField, outerLayers: YamlField[]): NetlabLink[] => {
    // Loopbacks and tunnels are written as links, but have no cable and take no port number.
    if (link.get('disable').flag || /^(loopback|tunnel)$/.test(link.get('type').keyword ?? '')) {
      link.ignore();
      return [];
    }
    const layers = [link, ...outerLayers];
    if (link.get('group').present)
      return link
        .get('members')
        .items()
        .flatMap((member) => read(member, layers));
    const members = link.get('lag', 'members');
    if (!members.present) return [linkOf(link, outerLayers, nodes)];
    return members.items().map((member) => ({ ...linkOf(member, layers, nodes), lag: link }));
  };
  const readAll = (links: YamlField): NetlabLink[] =>
    links.isMap
      ? links.entries().flatMap(([, part]) => readAll(part))
      : links.items().flatMap((link) => read(link, []));

  const directLinks: NetlabLink[] = [];
  const linksThroughBridges: NetlabLink[] = [];
  for (const link of readAll(file.get('links'))) {
    const bridge = bridgeNodeOf(link, nodes);
    if (bridge) linksThroughBridges.push(...linksToBridge(link, bridge, vlans.addInternal()));
    else directLinks.push(link);
  }
  const linksUnderVlans = file
    .get('vlans')
    .entries()
    .flatMap(([impliedVlan, vlan]) =>
      readAll(vlan.get('links')).map((link) => ({
        ...link,
        interfaces: link.interfaces.map((one) => ({ ...one, impliedVlan })),
      })),
    );
  const links = [...directLinks, ...linksThroughBridges, ...linksUnderVlans];
  return [...links.filter(({ lag }) => !lag), ...links.filter(({ lag }) => lag)];
}

/** A link is written as `a-b`, as a list of nodes, or as a map with either `interfaces` or a key for each node. */
function linkOf(link: YamlField, outerLayers: YamlField[], nodes: Nodes): NetlabLink {
  const layers = [link, ...outerLayers];
  const interfaceOf = (name: string, ...inlineLayers: YamlField[]): NetlabInterface => {
    const node =
      nodes.get(name) ??
      link.refuse(
        `names "${textWithoutSecrets(name)}", which is not under "nodes"; stplab runs no plugin that adds nodes`,
      );
    const interfaceLayers = [...inlineLayers, ...outerLayers.map((layer) => layer.get(name))];
    return { node, interfaceLayers, layers: [...interfaceLayers, ...layers] };
  };
  if (link.text !== undefined) {
    const names = nodes.has(link.text) ? [link.text] : link.text.split('-');
    return { layers, interfaces: names.map((name) => interfaceOf(name.trim())) };
  }
  const list = link.isMap ? link.get('interfaces') : link;
  if (list.present) {
    return {
      layers,
      interfaces: list.items().map((item) => interfaceOf(item.text ?? item.get('node').required(), item)),
    };
  }
  const entries = link.value instanceof Map ? [...link.value] : [];
  const names = entries.flatMap(([key, value]) => (nodes.has(key) || value === null ? [key] : []));
  return { layers, interfaces: names.map((name) => interfaceOf(name, link.get(name))) };
}

/**
 * Returns the node that the link's `bridge` key names. If there is no such node, the key is just the name of the Linux
 * bridge that carries the link.
 */
function bridgeNodeOf({ layers }: NetlabLink, nodes: Nodes): NetlabNode | undefined {
  const setting = layers.map((layer) => layer.get('bridge')).find(({ text }) => text !== undefined);
  const node = nodes.get(setting?.text ?? '');
  if (node && node.role !== 'bridge') setting?.refuse('must name a node with "role: bridge"');
  return node;
}

/** netlab gives each node of the link a cable to the bridge node, whose ports share a VLAN of their own. */
function linksToBridge({ interfaces, layers }: NetlabLink, bridge: NetlabNode, impliedVlan: string): NetlabLink[] {
  return interfaces.map((other) => ({
    layers,
    interfaces: [{ node: bridge, interfaceLayers: [], layers, impliedVlan }, other],
  }));
}
