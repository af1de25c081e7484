import { type BridgeConfig, isPerVlan, type MstConfig, type TreeId } from '@stplab/node/model';
import { type BridgeNode, cached } from '@stplab/topology';
import type { ExpectedTrees } from './model.ts';

/** Returns a key that is equal for two MST configurations exactly when their names, revisions and digests are equal. */
export const regionKey = cached(({ region, revision, instances }: MstConfig) =>
  JSON.stringify([region, revision, instances.map(({ id, vlans }) => [id, vlans])]),
);

const treesByVlan = cached((config: BridgeConfig): Map<number, TreeId> => {
  if (isPerVlan(config.protocol)) return new Map(config.vlans.filter(({ stp }) => stp).map(({ id }) => [id, id]));
  return new Map(config.mst.instances.flatMap(({ id, vlans }) => vlans.map((vlan) => [vlan, id])));
});

/** Returns the tree that controls a VLAN on a bridge, or null if no protocol runs in that VLAN. */
export function treeOfVlan(config: BridgeConfig, vlan: number): TreeId | null {
  if (config.protocol === 'none') return null;
  if (isPerVlan(config.protocol)) return treesByVlan(config).get(vlan) ?? null;
  return config.protocol === 'mstp' ? (treesByVlan(config).get(vlan) ?? 0) : 0;
}

/** Whether a port forwards in a VLAN. The port must have carrier, and must carry that VLAN. */
export function forwards(trees: ExpectedTrees, bridge: BridgeNode, port: number, vlan: number): boolean {
  const tree = treeOfVlan(bridge.config, vlan);
  return tree === null || trees.get(bridge.name)?.[tree]?.ports[port]?.forwarding === true;
}
