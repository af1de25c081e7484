import { type Countdown, type Runner, sharedVariables } from '@stplab/chart';
import { type Bpdu, type BridgeId, bridgeId, type ConfigBpdu, type RlqFrame } from '@stplab/wire';
import type { BridgeTimes, PortConfig } from '../config.ts';
import type { EngineConfig, EngineEnvironment } from '../engine.ts';
import type { PortCause, PortNote } from '../events.ts';
import type { Station } from '../spanning-tree.ts';
import type { BlockedBy, PortRole, PortRoleAndState, PortState, ProtocolCounters } from '../status.ts';
import type { Vector } from './vector.ts';

export interface ClassicEnvironment extends EngineEnvironment {
  /** Shared by all the trees of a bridge. */
  readonly counters: ProtocolCounters;
  transmitRlq(port: number, kind: RlqFrame['kind'], bpdu: ConfigBpdu): void;
  /** Queues dummy multicasts in the stations' names, which go out for as long as `wanted` holds. */
  announce(port: number, stations: Station[], wanted: () => boolean): void;
}

/** What the charts of one tree wait on. */
interface TreeVariables {
  config: EngineConfig;
  ports: readonly Port[];
  rootPort: Port | null;
  /** Asks for a configuration update. */
  reselect: boolean;
  /** The port that has just recorded a Config BPDU. */
  recordedOn: Port | null;
  /** The port that has just heard an inferior BPDU from its designated bridge. */
  inferiorOn: Port | null;
  /** Asks for topology change detection. */
  changeSeen: boolean;
  changeAcknowledged: boolean;
  /** The forwarding root port that UplinkFast protects. */
  uplink: Port | null;
}

/** The bridge parameters (8.5.3) and timers (8.5.4) of one tree. */
export interface Tree extends TreeVariables {
  readonly runner: Runner;
  readonly environment: ClassicEnvironment;
  bridgeId: BridgeId;
  designatedRoot: BridgeId;
  rootPathCost: number;
  /** The times in use, which are the root's. */
  times: BridgeTimes;
  topologyChangeDetected: boolean;
  topologyChange: boolean;
  readonly helloTimer: Countdown;
  readonly tcnTimer: Countdown;
  readonly topologyChangeTimer: Countdown;
}

/** What the charts of one port wait on. */
interface PortVariables {
  config: PortConfig;
  enabled: boolean;
  role: PortRole;
  state: PortState;
  /** The designated bridge's last BPDU; null while this port is designated or disabled. */
  recorded: ConfigBpdu | null;
  /** The designated bridge has since sent something worse. */
  inferiorHeard: boolean;
  configPending: boolean;
  heardBpdu: boolean;
  operEdge: boolean;
  heldBy: BlockedBy | null;
  loopInconsistent: boolean;
  /** UplinkFast has just ended this better uplink's wait. */
  returning: boolean;
  forwardAtOnce: boolean;
  /** BackboneFast awaits an answer here. */
  rlqPending: boolean;
  /** BackboneFast has found the recorded information stale. */
  rlqExpired: boolean;
}

/** The port parameters (8.5.5) and timers (8.5.6) of one port in one tree. */
export interface Port extends PortVariables {
  readonly tree: Tree;
  portId: number;
  /** What cut short, or ended, the wait for the present state. */
  cause: PortCause | null;
  topologyChangeAcknowledge: boolean;
  /** A `transmit-held` or `info-too-old` note stands for the present run. */
  heldNoted: boolean;
  tooOldNoted: boolean;
  /** UplinkFast keeps this better uplink waiting. */
  deferred: boolean;
  reported: PortRoleAndState | undefined;
  lastSent: Bpdu | null;
  lastReceived: Bpdu | null;
  readonly messageAgeTimer: Countdown;
  readonly forwardDelayTimer: Countdown;
  readonly holdTimer: Countdown;
  readonly uplinkDelayTimer: Countdown;
}

const shareTree = sharedVariables<TreeVariables>();
const sharePort = sharedVariables<PortVariables>();

export function createTree(config: EngineConfig, environment: ClassicEnvironment, runner: Runner): Tree {
  const id = bridgeId(config.priority, config.mac);
  const variables: TreeVariables = {
    config,
    ports: [],
    rootPort: null,
    reselect: false,
    recordedOn: null,
    inferiorOn: null,
    changeSeen: false,
    changeAcknowledged: false,
    uplink: null,
  };
  return shareTree(variables, {
    runner,
    environment,
    bridgeId: id,
    designatedRoot: id,
    rootPathCost: 0,
    times: ownTimes(config),
    topologyChangeDetected: false,
    topologyChange: false,
    helloTimer: runner.countdown(),
    tcnTimer: runner.countdown(),
    topologyChangeTimer: runner.countdown(),
  });
}

export function createPort(tree: Tree, config: PortConfig): Port {
  const variables: PortVariables = {
    config,
    enabled: false,
    role: 'disabled',
    state: 'disabled',
    recorded: null,
    inferiorHeard: false,
    configPending: false,
    heardBpdu: false,
    operEdge: false,
    heldBy: null,
    loopInconsistent: false,
    returning: false,
    forwardAtOnce: false,
    rlqPending: false,
    rlqExpired: false,
  };
  return sharePort(variables, {
    tree,
    portId: portIdOf(config),
    cause: null,
    topologyChangeAcknowledge: false,
    heldNoted: false,
    tooOldNoted: false,
    deferred: false,
    reported: undefined,
    lastSent: null,
    lastReceived: null,
    messageAgeTimer: tree.runner.countdown(),
    forwardDelayTimer: tree.runner.countdown(),
    holdTimer: tree.runner.countdown(),
    uplinkDelayTimer: tree.runner.countdown(),
  });
}

export function portIdOf({ priority, number }: PortConfig): number {
  return (priority << 8) | number;
}

export function ownTimes({ helloS, maxAgeS, forwardDelayS }: BridgeTimes): BridgeTimes {
  return { helloS, maxAgeS, forwardDelayS };
}

/** Changes the times in use. The standard's forward delay timers count up to the limit of the moment. */
export function adoptTimes(tree: Tree, times: BridgeTimes): void {
  const { helloS, maxAgeS, forwardDelayS } = tree.times;
  if (times.helloS === helloS && times.maxAgeS === maxAgeS && times.forwardDelayS === forwardDelayS) return;
  tree.times = times;
  for (const { forwardDelayTimer } of tree.ports) {
    if (forwardDelayTimer.running) forwardDelayTimer.setLength(times.forwardDelayS * 1000);
  }
}

/** What the port sends, or would send if it were designated. */
export function ownVector({ tree, portId }: Port): Vector {
  return { rootId: tree.designatedRoot, rootPathCost: tree.rootPathCost, bridgeId: tree.bridgeId, portId };
}

export function blockedByOf(port: Port): BlockedBy | null {
  if (port.heldBy) return port.heldBy;
  if (port.loopInconsistent) return 'loop-guard';
  return port.config.rootGuard && port.role === 'alternate' ? 'root-guard' : null;
}

/** A port that loop guard holds is silent, so that the far end stays designated and its BPDUs can free the port. */
export function sendsAsDesignated(port: Port): boolean {
  return port.role === 'designated' && !port.loopInconsistent;
}

export function note({ tree, config }: Port, what: PortNote): void {
  tree.environment.report({ type: 'note', tree: tree.config.tree, port: config.number, note: what });
}

export function transmit(port: Port, bpdu: Bpdu): void {
  port.lastSent = bpdu;
  port.tree.environment.transmit(port.config.number, bpdu);
}

/** A Config BPDU with the times in use. */
export function configBpdu({ times }: Tree, vector: Vector, flags: number, messageAgeS: number): ConfigBpdu {
  const { helloS, maxAgeS, forwardDelayS } = times;
  return { kind: 'config', version: 0, flags, ...vector, messageAgeS, maxAgeS, helloTimeS: helloS, forwardDelayS };
}
