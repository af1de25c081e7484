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

/** Something that happened at a port, other than a change of role or state. */
export type PortNote =
  /** The stored information reached max age, or was not refreshed for three hello times. */
  | 'info-aged-out'
  /** Information arrived too old, or with no hops left, to be used. */
  | 'info-too-old'
  /** The first of a series of inferior BPDUs arrived from the designated bridge. Classic STP ignores them. */
  | 'inferior-ignored'
  | 'proposed'
  | 'agreed'
  /** A BPDU must wait for the hold timer or the transmit hold count. */
  | 'transmit-held'
  /** The BPDU that had to wait has been sent. */
  | 'transmit-released'
  | 'fell-back-to-stp'
  | 'returned-to-rstp'
  | 'edge-lost'
  | 'tcn-sent'
  | 'tcn-acknowledged'
  | 'rlq-sent'
  | 'rlq-expired-info'
  | 'dummy-multicasts';

/**
 * The events that the spanning tree reports. There is one `root` event for each tree and one `port` event for each port
 * at the start, and another at each change.
 */
export type ProtocolEvent =
  | ({ type: 'root'; tree: TreeId } & RootStatus)
  | ({ type: 'port'; tree: TreeId; port: number; cause: PortCause } & PortRoleAndState)
  | { type: 'note'; tree: TreeId; port: number; note: PortNote }
  /** `TreeStatus.topologyChanges` has risen to `count`. */
  | { type: 'topology-change'; tree: TreeId; count: number }
  /** A new configuration ended this tree. If the tree starts again, all its ports are reported again. */
  | { type: 'tree-removed'; tree: TreeId };
