import { firstOf, YamlField } from '../yaml-field.ts';
import type { Groups } from './groups.ts';

export type Role = 'router' | 'host' | 'bridge' | 'gateway';
const ROLES: Role[] = ['router', 'host', 'bridge', 'gateway'];

export interface NetlabNode {
  name: string;
  /** The places that the node's settings come from, strongest first: the node itself, and then its groups. */
  layers: YamlField[];
  device: string;
  role: Role;
  modules: Set<string>;
}

export function nodesOf(file: YamlField, groups: Groups): Map<string, NetlabNode> {
  const definitions = new Map(file.get('nodes').entries());
  for (const name of groups.createdMembers) {
    if (!definitions.has(name)) definitions.set(name, new YamlField(null, file.file));
  }
  return new Map([...definitions].map(([name, definition]) => [name, nodeOf(name, definition, file, groups)]));
}

function nodeOf(name: string, definition: YamlField, file: YamlField, groups: Groups): NetlabNode {
  const defaults = file.get('defaults');
  const ownGroups = [...definition.get('group').texts(), 'all'];
  const ownDevice = firstOf([definition, ...groups.layersOf(name, ownGroups)], 'device').text;
  const defaultDevice = defaults.get('device').text;
  const device = (ownDevice ?? defaultDevice ?? '').toLowerCase();
  // A group that is named after a device holds the nodes that name that device, but not those that have it by default.
  const layers = [definition, ...groups.layersOf(name, ownDevice ? [...ownGroups, ownDevice] : ownGroups)];
  const isLinux = device === 'linux';

  const roleField = firstOf(layers, 'role');
  const roleName = roleField.keyword ?? (isLinux ? 'host' : 'router');
  const role = ROLES.find((known) => known === roleName) ?? roleField.refuse('must be router, host, bridge or gateway');

  // A node has its own modules and those of all its groups. With neither, it has the topology's, unless it is a host.
  const ownLists = layers.map((layer) => layer.get('module')).filter(({ present }) => present);
  const topologyList = firstOf([file, defaults], 'module');
  const lists = ownLists.length > 0 || isLinux || role === 'host' ? ownLists : [topologyList];
  const modules = new Set(lists.flatMap((list) => list.items().flatMap(({ keyword }) => keyword ?? [])));
  if (role === 'bridge') modules.add('vlan');
  return { name, layers, device, role, modules };
}
