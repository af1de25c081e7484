import { type BridgeConfig, isPerVlan, type MstConfig, type TreeId } from '@stplab/node/model';
import { type BridgeNode, cached } from '@stplab/topology';
import type { ExpectedTrees } from './model.ts';

/** Equal exactly when the name, the revision and the digest are. */
export const regionKey = cached(({ region, revision, instances }: MstConfig) =>
  JSON.stringify([region, revision, instances.map(({ id, vlans }) => [id, vlans])]),
);

const treesByVlan = cached((config: BridgeConfig): Map<number, TreeId> => {
  if (isPerVlan(config.protocol)) return new Map(config.vlans.filter(({ stp }) => stp).map(({ id }) => [id, id]));
  return new Map(config.mst.instances.flatMap(({ id, vlans }) => vlans.map((vlan) => [vlan, id])));
});

/** Null where no protocol runs in the VLAN. */
export function governingTree(config: BridgeConfig, vlan: number): TreeId | null {
  if (config.protocol === 'none') return null;
  if (isPerVlan(config.protocol)) return treesByVlan(config).get(vlan) ?? null;
  return config.protocol === 'mstp' ? (treesByVlan(config).get(vlan) ?? 0) : 0;
}

/** Of a port with carrier that carries the VLAN. */
export function forwards(trees: ExpectedTrees, bridge: BridgeNode, port: number, vlan: number): boolean {
  const tree = governingTree(bridge.config, vlan);
  return tree === null || trees.get(bridge.name)?.[tree]?.ports[port]?.forwarding === true;
}
