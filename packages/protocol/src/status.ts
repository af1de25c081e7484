import type { Bpdu, BridgeId } from '@stplab/wire';
import type { BridgeTimes, TreeId } from './config.ts';
import type { AgentBlockedBy } from './port-agents/table.ts';

export const PORT_ROLES = ['root', 'designated', 'alternate', 'backup', 'master', 'disabled'] as const;
export type PortRole = (typeof PORT_ROLES)[number];

/** The classic protocols use all but `discarding`; the rapid ones use `discarding`, `learning` and `forwarding`. */
export const PORT_STATES = ['disabled', 'blocking', 'listening', 'discarding', 'learning', 'forwarding'] as const;
export type PortState = (typeof PORT_STATES)[number];

/**
 * The reason that a port is kept from forwarding, other than its role. `AgentBlockedBy` adds the reasons of the port
 * agents, which are per-port features outside the spanning tree, such as `bpdu-guard`.
 */
export type BlockedBy =
  AgentBlockedBy | 'root-guard' | 'loop-guard' | 'pvid-inconsistency' | 'type-inconsistency' | 'pvst-inconsistency';

export interface PortRoleAndState {
  role: PortRole;
  state: PortState;
  blockedBy?: BlockedBy;
}

export interface RootStatus {
  /** The id of the root bridge. In an MST instance, this is the regional root. */
  rootId: BridgeId;
  /**
   * The cost of the path to the root. Under MSTP, it is the external cost in the CIST and the internal cost in an
   * instance.
   */
  rootPathCost: number;
  /** The number of the root port, or null on the root bridge. */
  rootPort: number | null;
  /** This field and the next are present only in the CIST. */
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
  /** Under MSTP, the protocol of the neighbour on a port at the region's boundary. */
  boundary?: 'stp' | 'rstp' | 'pvst';
  designatedBridgeId: BridgeId;
  designatedPortId: number;
}

export interface TreeStatus extends RootStatus {
  bridgeId: BridgeId;
  /** The hello time, max age and forward delay in use, which come from the root. */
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
  /** The BPDU counters, by port number. */
  bpdus: Record<number, { sent: number; received: number; invalid: number }>;
}

/** The fields of a priority vector in the order in which they are compared, formatted for people to read. */
export type VectorFields = { field: string; value: string }[];

/** A comparison of two priority vectors. `decidedBy` is the first field in which they differ. */
export interface Comparison {
  winner: VectorFields;
  loser: VectorFields;
  /** A label for each vector, with the winner's first. */
  names: [string, string];
  decidedBy: string;
}

export interface RoleReason {
  text: string;
  /** The comparison that gave the port its role. */
  comparison?: Comparison;
  /**
   * An alternate port has lost two comparisons: to be its link's designated port, and to be the root port. This is the
   * one that `comparison` does not show.
   */
  also?: Comparison;
}

/** The internal state of one port in one tree, which the live view shows. */
export interface PortInspection {
  /** The active states of each chart, by the chart's id. */
  charts: Record<string, string[]>;
  /** The time left on each running timer, by the standard's name for it. */
  timersMs: Record<string, number>;
  reason: RoleReason;
  lastSent: Bpdu | null;
  lastReceived: Bpdu | null;
}
