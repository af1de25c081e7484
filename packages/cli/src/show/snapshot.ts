import type { LabClient, LabSummary, NodeSnapshot } from '@stplab/controller';
import { type BridgeResult, bridgeResults } from '@stplab/measure';
import type { Conditions } from '@stplab/topology';

export interface LabSnapshot {
  summary: LabSummary;
  conditions: Conditions;
  /** Those that answered. */
  nodes: Map<string, NodeSnapshot>;
  bridges: Record<string, BridgeResult>;
}

/** A running lab as it stands: all of its nodes, or those named. */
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
