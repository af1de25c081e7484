import { type BridgeConfig, isPerVlan, type PortConfig, type TreeId } from '../config.ts';
import type { EngineConfig } from '../engine.ts';
import { vlansOf } from './port.ts';

function inTree(port: PortConfig, tree: TreeId): PortConfig {
  const own = port.trees[tree];
  return own ? { ...port, ...own } : port;
}

/**
 * Returns the configuration of each engine that a bridge needs: none, one, or one for each VLAN that runs a spanning
 * tree.
 */
export function engineConfigs(config: BridgeConfig): EngineConfig[] {
  if (config.protocol === 'none') return [];
  if (!isPerVlan(config.protocol)) return [{ ...config, tree: 0, ports: config.ports.map((port) => inTree(port, 0)) }];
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
      ports: members.filter(({ vlans }) => vlans.has(id)).map(({ port }) => inTree(port, id)),
    }));
}
