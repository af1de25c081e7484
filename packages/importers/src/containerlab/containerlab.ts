// Reads a containerlab topology into a draft, which is a network that does not yet follow the rules of a lab. A node's
// "layers" are the places that its settings come from: the node, its group, its kind and the defaults, in that order of
// precedence. A "harmless" key cannot change the lab, so the user gets no note that it was not read.

import { parse } from 'node:path';
import { type Configuration, findPort, readConfiguration } from '@stplab/switch-config';
import { append, LabError, listed } from '@stplab/topology';
import { type Device, Draft, type End } from '../draft.ts';
import { NO_CONFIGURATION, TAKEN_FOR_HUB } from '../guesses.ts';
import type { Importer } from '../importer.ts';
import { firstOf, type YamlField } from '../yaml-field.ts';
import { NODE_KINDS, type NodeKind, portName, type PortNaming } from './kinds.ts';
import { linuxBridge } from './linux-bridge.ts';
import { NodeFiles, type TopologyNode } from './node-files.ts';
import { refuseTopologyTemplate } from './templates.ts';
import { VariableExpander } from './variables.ts';

/** In a link, these names stand for the machine that runs the lab. */
const HOST_MACHINE_NAMES = ['host', 'mgmt-net', 'macvlan'];

/**
 * Matches the `exec` commands that could reconfigure a switch or its links. Most other `exec` commands only set up
 * management access.
 */
const CHANGES_SWITCH = /cli\b|vsh\b|\btc |\bip l|\.(sh|py)\b/i;

const HARMLESS_TOP_KEYS = ['prefix', 'mgmt', 'settings', 'debug'];
const HARMLESS_LINK_KEYS = ['type', 'mtu', 'labels', 'vars', 'ipv4', 'ipv6'];
/** These keys set up a node's container and its management access. */
const HARMLESS_NODE_KEYS = `aliases auto-remove binds cap-add certificate cgroup-parent cgroupns-mode cpu cpu-set
  credentials devices dns enforce-startup-config env env-files healthcheck hostname identity-file image image-pull-policy
  labels license link-apply-mode memory mgmt-ipv4 mgmt-ipv6 password pid-mode ports position privileged
  restart-policy runtime security-opts shm-size sysctls tmpfs user username volumes`.split(/\s+/);

/** Reads a containerlab topology. */
export const containerlab: Importer = {
  tool: 'containerlab',
  recognises: (file) => file.get('topology', 'nodes').present,
  recognisesText: (text) => /^["']?topology["']? *:/im.test(text),
  read({ text, path, environment, parseText }) {
    refuseTopologyTemplate(text, path);
    const variables = new VariableExpander(environment);
    const file = parseText(variables.expand(text, path));
    const draft = new ContainerlabReader(file, variables).read();
    for (const note of variables.notes()) draft.assumed.add(note);
    return { draft, file };
  },
};

/**
 * One end of a link. `label` starts as the interface name in the link, such as `eth1`. `renamePorts` later replaces it
 * with the device's own name for the port.
 */
interface LinkEnd extends End {
  label: string;
  isManagement?: boolean;
}

class ContainerlabReader {
  private readonly draft: Draft;
  private readonly files: NodeFiles;
  private readonly topology: YamlField;
  private readonly nodes: Map<string, TopologyNode>;
  private readonly switchesWithCommands: string[] = [];
  private readonly unreadableNodes = new Set<string>();

  constructor(
    private readonly file: YamlField,
    variables: VariableExpander,
  ) {
    this.draft = new Draft(file.get('name').text || parse(file.file).name);
    this.files = new NodeFiles(file.file, variables, this.draft);
    this.topology = file.get('topology');
    const entries = this.topology.get('nodes').entries();
    this.nodes = new Map(entries.map(([name, node]) => [name, nodeOf(name, node, this.topology)]));
  }

  read(): Draft {
    const { draft } = this;
    if (/__git(Branch|Hash)__/.test(draft.name)) {
      draft.assumed.add("__gitBranch__ and __gitHash__ stay in the lab's name as they are written");
    }
    const links = this.topology.get('links').items();
    const linkEnds = links.map((link, index) => this.endsOf(link, index));
    const endsByNode = new Map<string, LinkEnd[]>();
    for (const end of linkEnds.flat()) append(endsByNode, end.node, end);
    for (const [name, node] of this.nodes) draft.devices.set(name, this.deviceOf(node, endsByNode.get(name) ?? []));
    for (const [index, [a, b]] of linkEnds.entries()) {
      if (!a || !b) continue;
      const managementEnd = [a, b].find(({ isManagement }) => isManagement);
      if (managementEnd)
        draft.leftOut.add(`link ${index + 1}, which is on the management interface of ${managementEnd.node}`);
      else draft.cables.push({ ends: [a, b] });
    }
    if (this.switchesWithCommands.length > 0) {
      draft.leftOut.add(
        `the "exec" commands of ${listed(this.switchesWithCommands, 'and')}, which may reconfigure a switch`,
      );
    }
    this.ignoreHarmlessKeys();
    return draft;
  }

  /** Returns the link's two ends, or none if the link is left out. */
  private endsOf(link: YamlField, index: number): LinkEnd[] {
    const endpoints = link.get('endpoints').items();
    if (endpoints.length > 2) link.get('endpoints').refuse('must have two endpoints');
    const [a, b] = endpoints.map((endpoint) => this.endOf(endpoint));
    link.ignoreKeys(HARMLESS_LINK_KEYS);
    if (a && b) return [a, b];
    link.ignore();
    this.draft.leftOut.add(`link ${index + 1}, which leads out of the lab`);
    return [];
  }

  private endOf(endpoint: YamlField): LinkEnd | null {
    const [node = '', label] = endpoint.text?.split(':') ?? [
      endpoint.get('node').required(),
      endpoint.get('interface').text,
    ];
    refuseUnsetVariable(endpoint, `${node}:${label}`);
    if (!this.nodes.has(node))
      return HOST_MACHINE_NAMES.includes(node) ? null : endpoint.refuse('names no node of the topology');
    // The key `mac` needs no note, since every import has a note that the lab chooses its own MAC addresses.
    endpoint.ignoreKeys([...HARMLESS_LINK_KEYS, 'mac']);
    return { node, label: label || endpoint.refuse('names no interface') };
  }

  private deviceOf(node: TopologyNode, ends: LinkEnd[]): Device {
    const { draft } = this;
    const { name, layers } = node;
    const [kindName = '', type = ''] = [node.kind, firstOf(layers, 'type')].map((setting) => {
      refuseUnsetVariable(setting, setting.text ?? '');
      return setting.keyword;
    });
    const kind = NODE_KINDS.find((known) => known.name.test(kindName) && (known.type?.test(type) ?? true));
    if (kind?.role === 'switch') return this.switchOf(node, kind, ends);
    if (kind) return this.routerOf(node, kind, ends);
    if (kindName === 'linux') return this.linuxNodeOf(node, ends);
    if (kindName === 'bridge' || kindName === 'ovsbridge') {
      draft.assumed.add(`${name}, a bridge of the machine that runs the lab, is a hub: it passes BPDUs and every VLAN`);
      draft.guesses.add(name, TAKEN_FOR_HUB);
      return { kind: 'hub' };
    }
    draft.leftOut.add(`the configuration of ${name}, since stplab cannot read nodes of its kind`);
    this.unreadableNodes.add(name);
    return { kind: 'host' };
  }

  private switchOf(node: TopologyNode, kind: NodeKind, ends: LinkEnd[]): Device {
    const { text, file } = this.files.startupConfiguration(node, kind);
    if (text === '') this.draft.guesses.add(node.name, NO_CONFIGURATION);
    if (
      node.layers.some((layer) =>
        layer
          .get('exec')
          .texts()
          .some((command) => CHANGES_SWITCH.test(command)),
      )
    ) {
      this.switchesWithCommands.push(node.name);
    }
    const configuration = readConfiguration(text, file, kind.dialect);
    renamePorts(ends, kind, configuration, this.files.interfaceMapping(node));
    return { kind: 'switch', configuration };
  }

  /**
   * A router's configuration only tells whether the router is a gateway, so an unreadable one causes a note and not an
   * error.
   */
  private routerOf(node: TopologyNode, kind: NodeKind, ends: LinkEnd[]): Device {
    let router = readConfiguration('', node.name);
    try {
      const { text, file } = this.files.startupConfiguration(node, kind);
      router = readConfiguration(text, file, kind.dialect);
    } catch (error) {
      if (!(error instanceof LabError)) throw error;
      this.draft.leftOut.add(`the startup-config of the router ${node.name}: ${error.reason}`);
    }
    renamePorts(ends, kind, router);
    return { kind: 'host', router };
  }

  private linuxNodeOf({ name, layers }: TopologyNode, ends: LinkEnd[]): Device {
    // Only the `entrypoint` and `cmd` with the highest precedence apply. The `exec` lists of all layers run, starting
    // with the lowest precedence.
    const commands = [
      ...firstOf(layers, 'entrypoint').texts(),
      ...firstOf(layers, 'cmd').texts(),
      ...layers.toReversed().flatMap((layer) => layer.get('exec').texts()),
    ].map((command) => this.files.withMagicVariables(command, name));
    const labels = ends.map(({ label }) => label);
    return linuxBridge(name, commands, labels, this.draft) ?? { kind: 'host' };
  }

  /** Marks the keys that need no note. That includes every key of a kind or a group that no readable node uses. */
  private ignoreHarmlessKeys(): void {
    this.file.ignoreKeys(HARMLESS_TOP_KEYS);
    const nodes = [...this.nodes.values()];
    const layersInUse = nodes.flatMap(({ name, layers }) => (this.unreadableNodes.has(name) ? [] : layers));
    const valuesInUse = new Set(layersInUse.map(({ value }) => value));
    const definitions = ['nodes', 'kinds', 'groups'].flatMap((key) => this.topology.get(key).entries());
    for (const layer of [...definitions.map(([, definition]) => definition), this.topology.get('defaults')]) {
      if (valuesInUse.has(layer.value)) layer.ignoreKeys(HARMLESS_NODE_KEYS);
      else layer.ignore();
    }
  }
}

/** A node's kind may come from a group, and its group from its kind. This follows containerlab's `GetNodeKind`. */
function nodeOf(name: string, node: YamlField, topology: YamlField): TopologyNode {
  const defaults = topology.get('defaults');
  const groupOf = (...layers: YamlField[]): YamlField => topology.get('groups', firstOf(layers, 'group').text ?? '');
  const kind = firstOf([node, groupOf(node), groupOf(defaults), defaults], 'kind');
  const kindSettings = topology.get('kinds', kind.text ?? '');
  return { name, kind, layers: [node, groupOf(node, kindSettings, defaults), kindSettings, defaults] };
}

function refuseUnsetVariable(setting: YamlField, text: string): void {
  const variable = /\$[A-Za-z_]\w*/.exec(text)?.[0];
  if (variable) setting.refuse(`the environment variable ${variable} has no value`);
}

/**
 * Gives each end the device's own name for its port. A kind may have several naming schemes, and the one that matches
 * the most ports of the configuration is used.
 */
function renamePorts(
  ends: LinkEnd[],
  kind: NodeKind,
  configuration: Configuration,
  mapping = new Map<string, string>(),
): void {
  const matchCount = (naming: PortNaming): number =>
    ends.filter(({ label }) => findPort(configuration, portName(kind, naming, label) ?? '')).length;
  const naming = kind.namings.reduce((best, other) => (matchCount(other) > matchCount(best) ? other : best));
  for (const end of ends) {
    const label = mapping.get(end.label) ?? portName(kind, naming, end.label);
    if (label === null) end.isManagement = true;
    else end.label = label;
  }
}
