import type { EndId, NodeEvent } from '@stplab/node/model';

export { endId } from '@stplab/node/model';

export type NodeState = 'running' | 'killed' | 'frozen';

/** What a node reported, or what the orchestrator did to it. */
type NodeHappening = NodeEvent | { type: 'node'; state: NodeState };

/** Times are in milliseconds since the lab's nodes were launched. */
export type LabEvent = NodeHappening & { atMs: number; node: string };

export type EventOf<Type extends LabEvent['type']> = Extract<LabEvent, { type: Type }>;

export function farEnd(end: EndId): EndId {
  return end ^ 1;
}
