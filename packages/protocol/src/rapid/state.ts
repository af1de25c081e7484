import type { Countdown, Machine, Runner } from '@stplab/chart';
import type { Bpdu, BridgeId, MstConfigId } from '@stplab/wire';
import type { PortConfig, TreeId } from '../config.ts';
import type { EngineConfig, EngineEnvironment } from '../engine.ts';
import type { PortCause, PortNote } from '../events.ts';
import type { BlockedBy, PortRole, PortRoleAndState, RootStatus } from '../status.ts';
import type { PriorityVector, Times } from './vectors.ts';

// The variables of 802.1Q clause 13, by its names. Guards may read only the `…Variables`, timers and constants.

export interface Bridge {
  readonly runner: Runner;
  readonly environment: EngineEnvironment;
  readonly reporter: ChangeListener;
  /** Rapid-PVST+ waits a whole forward delay wherever the standard waits a hello time or max age. */
  readonly ciscoTiming: boolean;
  config: EngineConfig;
  /** Null unless the bridge runs MSTP. */
  mstConfigId: MstConfigId | null;
  /** The CIST first. */
  trees: Tree[];
}

export interface TreeVariables {
  /** The standard has one for each port, but only ever asks whether any is set. */
  reselect: boolean;
  ports: readonly TreePort[];
}

export interface Tree extends TreeVariables {
  readonly bridge: Bridge;
  readonly id: TreeId;
  readonly isCist: boolean;
  readonly machines: Machine[];
  bridgeId: BridgeId;
  rootPriority: PriorityVector;
  rootTimes: Times;
  rootPort: TreePort | null;
  topologyChanges: number;
  /** Signals of a change before this time belong to the one last counted. */
  tcDetectedUntilMs: number;
  reported: RootStatus | null;
}

export interface PortVariables {
  portEnabled: boolean;
  adminEdge: boolean;
  autoEdge: boolean;
  operEdge: boolean;
  sendRSTP: boolean;
  mcheck: boolean;
  rcvdBpdu: boolean;
  rcvdRSTP: boolean;
  rcvdSTP: boolean;
  rcvdTcn: boolean;
  rcvdTcAck: boolean;
  newInfo: boolean;
  newInfoMsti: boolean;
  infoInternal: boolean;
  /** HelloTime, FwdDelay and MaxAge. */
  helloTimeMs: number;
  fwdDelayMs: number;
  maxAgeMs: number;
  /** The CIST first, in the order of `Bridge.trees`. */
  trees: readonly TreePort[];
  /** A BPDU has arrived since the port was enabled. */
  heardBpdu: boolean;
  stpForced: boolean;
  heldBy: BlockedBy | null;
  /** News is waiting for the transmit hold count, and that has been reported. */
  txHeld: boolean;
}

export interface Port extends PortVariables {
  readonly bridge: Bridge;
  readonly machines: Machine[];
  readonly mdelayWhile: Countdown;
  readonly helloWhen: Countdown;
  readonly edgeDelayWhile: Countdown;
  /** Runs while txCount is at TxHoldCount. */
  readonly txHoldWhile: Countdown;
  /** When txCount, which falls by one a second, will reach 0. */
  txCountZeroAtMs: number;
  config: PortConfig;
  rcvdInternal: boolean;
  tcAck: boolean;
  lastReceived: Bpdu | null;
  lastSent: Bpdu | null;
}

/** The part of a BPDU that concerns one tree: msgPriority, msgTimes, and flags as an RST BPDU has them. */
export interface Message {
  readonly priority: PriorityVector;
  readonly times: Times;
  readonly flags: number;
}

export type RcvdInfo =
  | 'SuperiorDesignatedInfo'
  | 'RepeatedDesignatedInfo'
  | 'InferiorDesignatedInfo'
  | 'InferiorRootAlternateInfo'
  | 'OtherInfo';

export interface TreePortVariables {
  infoIs: 'disabled' | 'aged' | 'mine' | 'received';
  rcvdMsg: boolean;
  updtInfo: boolean;
  selectedRole: PortRole;
  role: PortRole;
  proposing: boolean;
  proposed: boolean;
  agree: boolean;
  agreed: boolean;
  disputed: boolean;
  sync: boolean;
  synced: boolean;
  reRoot: boolean;
  learn: boolean;
  learning: boolean;
  forward: boolean;
  forwarding: boolean;
  rcvdTc: boolean;
  tcProp: boolean;
  loopInconsistent: boolean;
  /** In an MSTI: the port is not known to face a bridge of the region, so it may be no more open than in the CIST. */
  atBoundary: boolean;
  /** In an MSTI: it takes the CIST's role as well, and as a designated port needs no agreement of its own. */
  followsCist: boolean;
}

/** One port in one tree. */
export interface TreePort extends TreePortVariables {
  readonly port: Port;
  readonly tree: Tree;
  readonly machines: Machine[];
  readonly fdWhile: Countdown;
  readonly rrWhile: Countdown;
  readonly rbWhile: Countdown;
  readonly tcWhile: Countdown;
  readonly rcvdInfoWhile: Countdown;
  portId: number;
  pathCost: number;
  portPriority: PriorityVector;
  portTimes: Times;
  designatedPriority: PriorityVector;
  designatedTimes: Times;
  msg: Message;
  mastered: boolean;
  /** The last information recorded was too old, or had no hops left. */
  infoTooOld: boolean;
  /** The answer to the current proposal has been reported. */
  agreementNoted: boolean;
  roleSinceMs: number;
  /** The reason for the latest change of role or state. */
  cause: PortCause;
  reported: PortRoleAndState | null;
}

/** The machines tell it what they change, and it reports the changes as events once they have come to rest. */
export interface ChangeListener {
  treeChanged(tree: Tree): void;
  portChanged(treePort: TreePort): void;
  topologyChanged(tree: Tree): void;
  note(treePort: TreePort, note: PortNote): void;
  /** Reports what has changed so far. */
  flush(): void;
}
