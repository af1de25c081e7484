import type { BridgeConfig } from './config.ts';
import { Multiplexer } from './multiplexer/multiplexer.ts';
import type { BridgeEnvironment, SpanningTree } from './spanning-tree.ts';
export * from './charts.ts';
export * from './model.ts';
export { type AgentEnvironment, Cable, PortAgents, portBlockedBy } from './port-agents/port-agents.ts';
export type * from './spanning-tree.ts';

/** Starts a bridge's spanning tree protocol, which reports every tree and port before this function returns. */
export function createSpanningTree(config: BridgeConfig, environment: BridgeEnvironment): SpanningTree {
  return new Multiplexer(config, environment);
}
