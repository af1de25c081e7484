import { type BridgeConfig, isPerVlan, treeOfVlan, type TreeId } from '@stplab/protocol/model';

/**
 * The VLAN or MST instance whose tree is shown. Instance 0 is the common tree, which is the only tree under STP and
 * RSTP, the CIST under MSTP, and VLAN 1 under PVST+.
 */
export interface TreeChoice {
  kind: 'instance' | 'vlan';
  id: number;
  label: string;
}

export const COMMON_TREE: TreeChoice = { kind: 'instance', id: 0, label: 'Common tree' };

/** Returns the entries of the "Tree" menu for a lab with these bridges. */
export function treeChoices(configs: Iterable<BridgeConfig>): TreeChoice[] {
  const all = [...configs];
  const ascending = (ids: number[]): number[] => [...new Set(ids)].sort((one, other) => one - other);
  const mstpConfigs = all.filter(({ protocol }) => protocol === 'mstp');
  const instances = ascending(mstpConfigs.flatMap(({ mst }) => mst.instances.map(({ id }) => id)));
  const vlans = ascending(all.flatMap(({ ports }) => ports.flatMap((port) => port.trunk ?? port.untaggedVlan)));
  const perVlanBridgeCount = all.filter(({ protocol }) => isPerVlan(protocol)).length;
  const common = mstpConfigs.length > 0 ? { ...COMMON_TREE, label: 'CIST' } : COMMON_TREE;
  return [
    ...(perVlanBridgeCount < all.length || vlans.length === 0 ? [common] : []),
    ...instances.map((id): TreeChoice => ({ kind: 'instance', id, label: `MST instance ${id}` })),
    ...(perVlanBridgeCount > 0 || vlans.length > 1 ? vlans : []).map((id): TreeChoice => ({
      kind: 'vlan',
      id,
      label: `VLAN ${id}`,
    })),
  ];
}

/**
 * Returns the bridge's own tree for the chosen VLAN or instance. It returns null if the bridge runs no spanning tree
 * there, in which case it forwards on every port that has carrier.
 */
export function treeAt(config: BridgeConfig, { kind, id }: TreeChoice): TreeId | null {
  if (kind === 'vlan') return treeOfVlan(config, id);
  if (config.protocol !== 'mstp') return treeOfVlan(config, 1);
  return config.mst.instances.some((instance) => instance.id === id) ? id : 0;
}

export function priorityIn(config: BridgeConfig, tree: TreeId | null): number {
  const trees = isPerVlan(config.protocol) ? config.vlans : config.mst.instances;
  return trees.find(({ id }) => id === tree)?.priority ?? config.priority;
}

export function treeName({ protocol }: BridgeConfig, tree: TreeId): string {
  if (isPerVlan(protocol)) return `VLAN ${tree}`;
  if (protocol !== 'mstp') return 'the common tree';
  return tree === 0 ? 'the CIST' : `MST instance ${tree}`;
}
