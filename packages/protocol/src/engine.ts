import type { Timers } from '@stplab/chart';
import type { Bpdu } from '@stplab/wire';
import type { BridgeConfig, TreeId } from './config.ts';
import type { BridgeEnvironment } from './spanning-tree.ts';
import type { BlockedBy, PortInspection, TreeStatus } from './status.ts';

/**
 * The bridge as one engine sees it. Under a per-VLAN protocol `priority` includes the system id extension, the times
 * are the VLAN's, and `ports` has only the ports that carry it. A port's `cost` and `priority` are those in `tree`;
 * only MST instances look in its `trees`.
 */
export interface EngineConfig extends BridgeConfig {
  /** The VLAN, or 0 for a single tree and for MSTP. */
  tree: TreeId;
}

export interface EngineEnvironment extends Omit<BridgeEnvironment, 'send'> {
  /** Must not call back into the engine. */
  transmit(port: number, bpdu: Bpdu): void;
}

export interface PortChange {
  port: number;
  /** The port has carrier, and neither an administrator nor BPDU guard has shut it down. */
  enabled: boolean;
}

/**
 * One tree, or under MSTP the CIST and its instances. It reports `root` and every `port` while it is being created,
 * with all ports disabled. Each call returns when the charts are at rest, and one that names an unknown port does nothing.
 */
export interface Engine {
  /** Takes a valid BPDU of any kind. */
  receive(port: number, bpdu: Bpdu): void;
  /** Changes several ports at one instant. */
  setEnabled(changes: readonly PortChange[]): void;
  /**
   * Keeps a port from learning and forwarding in all of this engine's trees, and reports it with `blockedBy`, until
   * called with null. The port still sends and receives BPDUs. A disabled port reports the reason too.
   */
  hold(port: number, blockedBy: BlockedBy | null): void;
  /**
   * `protocol`, `mac` and `tree` never change. A new port starts disabled, and one that goes is first reported as
   * disabled. The engine reports `tree-removed` for an MST instance that goes; `stop` reports nothing.
   */
  reconfigure(config: EngineConfig): void;
  mcheck(port: number): void;
  /** Makes a rapid port send STP BPDUs, whatever it hears, until it is disabled or given `mcheck`. */
  forceStp?(port: number): void;
  isAtRest(): boolean;
  timers(): Timers[];
  status(): Record<TreeId, TreeStatus>;
  inspect(tree: TreeId, port: number): PortInspection | null;
  stop(): void;
}
