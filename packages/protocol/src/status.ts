import type { Bpdu, BridgeId } from '@stplab/wire';
import type { BridgeTimes, TreeId } from './config.ts';
import type { AgentBlockedBy } from './port-agents/table.ts';

export const PORT_ROLES = ['root', 'designated', 'alternate', 'backup', 'master', 'disabled'] as const;
export type PortRole = (typeof PORT_ROLES)[number];

/** The classic protocols use all but `discarding`; the rapid ones use `discarding`, `learning` and `forwarding`. */
export const PORT_STATES = ['disabled', 'blocking', 'listening', 'discarding', 'learning', 'forwarding'] as const;
export type PortState = (typeof PORT_STATES)[number];

export type BlockedBy =
  AgentBlockedBy | 'root-guard' | 'loop-guard' | 'pvid-inconsistency' | 'type-inconsistency' | 'pvst-inconsistency';

export interface PortRoleAndState {
  role: PortRole;
  state: PortState;
  blockedBy?: BlockedBy;
}

export interface RootStatus {
  /** In an MST instance, the regional root. */
  rootId: BridgeId;
  /** Under MSTP, the external cost in the CIST and the internal cost in an instance. */
  rootPathCost: number;
  /** A port number; null at the root. */
  rootPort: number | null;
  /** In the CIST only. */
  regionalRootId?: BridgeId;
  internalRootPathCost?: number;
}

export interface PortStatus extends PortRoleAndState {
  portId: number;
  cost: number;
  edge: boolean;
  pointToPoint: boolean;
  /** The kind of BPDU that the port sends: `stp` on a rapid bridge means that it has fallen back. */
  sends: 'stp' | 'rstp' | 'mstp';
  /** Under MSTP, what a port at the region's boundary faces. */
  boundary?: 'stp' | 'rstp' | 'pvst';
  designatedBridgeId: BridgeId;
  designatedPortId: number;
}

export interface TreeStatus extends RootStatus {
  bridgeId: BridgeId;
  /** The times in use, which come from the root. */
  times: BridgeTimes;
  remainingHops?: number;
  topologyChanges: number;
  ports: Record<number, PortStatus>;
}

export interface ProtocolCounters {
  uplinkFastTransitions: number;
  dummyMulticasts: number;
  backboneFastTransitions: number;
  inferiorBpdus: number;
  rlqRequestsSent: number;
  rlqRequestsReceived: number;
  rlqResponsesSent: number;
  rlqResponsesReceived: number;
}

export interface ProtocolStatus {
  trees: Record<TreeId, TreeStatus>;
  counters: ProtocolCounters;
  /** By port number. */
  bpdus: Record<number, { sent: number; received: number; invalid: number }>;
}

/** A priority vector as its fields in the order of comparison, with values as people read them. */
export type VectorFields = { field: string; value: string }[];

/** Two priority vectors. `decidedBy` is the first field in which they differ. */
export interface Comparison {
  winner: VectorFields;
  loser: VectorFields;
  /** Whose vectors they are, the winner's first. */
  names: [string, string];
  decidedBy: string;
}

export interface RoleReason {
  text: string;
  /** The comparison that gave the port its role. */
  comparison?: Comparison;
  /** An alternate port has lost twice: as its link's designated port, and as the root port. This is the other loss. */
  also?: Comparison;
}

/** One port in one tree, from the inside. */
export interface PortInspection {
  /** The active states of each chart, by the chart's id. */
  charts: Record<string, string[]>;
  /** Time left on each running timer, by the standard's name. */
  timersMs: Record<string, number>;
  reason: RoleReason;
  lastSent: Bpdu | null;
  lastReceived: Bpdu | null;
}
