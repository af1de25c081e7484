import { type BridgeConfig, isPerVlan, type PortConfig, type TreeId } from '../config.ts';
import type { EngineConfig } from '../engine.ts';
import { vlansOf } from './port.ts';

function portConfigInTree(port: PortConfig, tree: TreeId): PortConfig {
  const treeSettings = port.trees[tree];
  return treeSettings ? { ...port, ...treeSettings } : port;
}

/**
 * Returns the configuration of each spanning tree engine that a bridge needs: none, a single one, or under a per-VLAN
 * protocol one for each VLAN that runs a spanning tree.
 */
export function engineConfigs(config: BridgeConfig): EngineConfig[] {
  if (config.protocol === 'none') return [];
  if (!isPerVlan(config.protocol))
    return [{ ...config, tree: 0, ports: config.ports.map((port) => portConfigInTree(port, 0)) }];
  const members = config.ports.map((port) => ({ port, vlans: vlansOf(port) }));
  return config.vlans
    .filter(({ stp }) => stp)
    .map(({ id, priority, helloS, maxAgeS, forwardDelayS }) => ({
      ...config,
      tree: id,
      priority: priority + id,
      helloS,
      maxAgeS,
      forwardDelayS,
      ports: members.filter(({ vlans }) => vlans.has(id)).map(({ port }) => portConfigInTree(port, id)),
    }));
}
