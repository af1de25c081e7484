import type { LabClient, LabSummary, NodeSnapshot } from '@stplab/controller';
import { type BridgeResult, bridgeResults } from '@stplab/measure';
import type { Conditions } from '@stplab/topology';

export interface LabSnapshot {
  summary: LabSummary;
  /** The lab's running configuration, and the faults that are applied to it. */
  conditions: Conditions;
  /** The nodes that answered the status request, by name. */
  nodes: Map<string, NodeSnapshot>;
  bridges: Record<string, BridgeResult>;
}

/** Fetches the current state of a running lab, for all of its nodes or only for those named. */
export async function snapshotOf(client: LabClient, names: string[] | null = null): Promise<LabSnapshot> {
  const nodes = await client.ask('status', names);
  const [summary, conditions] = await Promise.all([client.ask('summary', null), client.conditions()]);
  const running = nodes.flatMap(({ node, identity, bridge: status }) =>
    status ? [[node, { identity, status }] as const] : [],
  );
  return {
    summary,
    conditions,
    nodes: new Map(nodes.map((snapshot) => [snapshot.node, snapshot])),
    bridges: bridgeResults(conditions.lab, new Map(running)),
  };
}
