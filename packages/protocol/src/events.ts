import type { TreeId } from './config.ts';
import type { PortRoleAndState, RootStatus } from './status.ts';

/** Why a port's state changed. */
export type PortCause =
  | 'carrier'
  | 'selection'
  | 'timer'
  | 'agreement'
  | 'reroot'
  | 'sync'
  | 'dispute'
  | 'edge'
  | 'auto-edge'
  | 'uplinkfast'
  | 'guard';

/** What happened at a port besides a change of role or state. */
export type PortNote =
  /** Stored information reached max age, or went unrefreshed for three hellos. */
  | 'info-aged-out'
  /** Information arrived too old, or with no hops left, to be used. */
  | 'info-too-old'
  /** The first of a run of inferior BPDUs from the designated bridge, which classic STP ignores. */
  | 'inferior-ignored'
  | 'proposed'
  | 'agreed'
  /** News must wait for the hold timer or the transmit hold count. */
  | 'transmit-held'
  /** The BPDU that was held has gone. */
  | 'transmit-released'
  | 'fell-back-to-stp'
  | 'returned-to-rstp'
  | 'edge-lost'
  | 'tcn-sent'
  | 'tcn-acknowledged'
  | 'rlq-sent'
  | 'rlq-expired-info'
  | 'dummy-multicasts';

/** `root` and `port` come once for each tree and port at the start, and then at each change. */
export type ProtocolEvent =
  | ({ type: 'root'; tree: TreeId } & RootStatus)
  | ({ type: 'port'; tree: TreeId; port: number; cause: PortCause } & PortRoleAndState)
  | { type: 'note'; tree: TreeId; port: number; note: PortNote }
  /** `TreeStatus.topologyChanges` has risen to `count`. */
  | { type: 'topology-change'; tree: TreeId; count: number }
  /** A new configuration ended this tree. If it starts again, its ports are reported afresh. */
  | { type: 'tree-removed'; tree: TreeId };
