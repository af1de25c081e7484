import { firstOf, YamlField } from '../yaml-field.ts';
import type { Groups } from './groups.ts';

export type Role = 'router' | 'host' | 'bridge' | 'gateway';
const ROLES: Role[] = ['router', 'host', 'bridge', 'gateway'];

export interface NetlabNode {
  name: string;
  /**
   * The YAML maps that the node's settings come from, highest precedence first: the node itself, and then its groups.
   */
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
  const directGroups = [...definition.get('group').texts(), 'all'];
  const explicitDevice = firstOf([definition, ...groups.layersOf(name, directGroups)], 'device').text;
  const defaultDevice = defaults.get('device').text;
  const device = (explicitDevice ?? defaultDevice ?? '').toLowerCase();
  // A group that is named after a device type, such as `eos`, holds the nodes that set `device` to that type. It does
  // not hold the nodes that get the type from `defaults.device`.
  const layers = [
    definition,
    ...groups.layersOf(name, explicitDevice ? [...directGroups, explicitDevice] : directGroups),
  ];
  const isLinux = device === 'linux';

  const roleField = firstOf(layers, 'role');
  const roleName = roleField.keyword ?? (isLinux ? 'host' : 'router');
  const role = ROLES.find((known) => known === roleName) ?? roleField.refuse('must be router, host, bridge or gateway');

  // A node has its own modules and those of all its groups. If none of them has a `module` key, the node has the
  // topology's modules, unless it is a host.
  const explicitModuleLists = layers.map((layer) => layer.get('module')).filter(({ present }) => present);
  const topologyModuleList = firstOf([file, defaults], 'module');
  const lists =
    explicitModuleLists.length > 0 || isLinux || role === 'host' ? explicitModuleLists : [topologyModuleList];
  const modules = new Set(lists.flatMap((list) => list.items().flatMap(({ keyword }) => keyword ?? [])));
  if (role === 'bridge') modules.add('vlan');
  return { name, layers, device, role, modules };
}
