import type { Timers } from '@stplab/chart';
import type { Clock } from '@stplab/clock';
import type { Mac } from '@stplab/wire';
import type { BridgeConfig, TreeId } from './config.ts';
import type { ProtocolEvent } from './events.ts';
import type { AgentBlockedBy } from './port-agents/table.ts';
import type { PortInspection, ProtocolStatus } from './status.ts';

/** A learned address. */
export interface Station {
  mac: Mac;
  vlan: number;
  port: number;
}

/** All that the protocol may do to the world. Ports are port numbers. */
export interface BridgeEnvironment {
  readonly clock: Clock;
  /** Sends a whole Ethernet frame, tagged where it must be, whatever the port's state. */
  send(port: number, frame: Uint8Array): void;
  /** `port` events are also what sets the relay's table of port states. */
  report(event: ProtocolEvent): void;
  /** Forgets what was learned on a port in the tree's VLANs. */
  flush(tree: TreeId, port: number): void;
  /** Shortens the ageing time of the tree's VLANs; null restores the configured one. */
  setFastAgeing(tree: TreeId, ageingS: number | null): void;
  stations(tree: TreeId): Station[];
}

/** `relay` hands a frame back as ordinary multicast: a BPDU where no protocol runs, or PVST+ at a standard bridge. */
export type Reception = 'consumed' | 'invalid' | 'relay';

/** The new state of the link under a port. */
export interface PortLinkChange {
  port: number;
  /** Whether the port has carrier. */
  up: boolean;
  /** Names the port agent that has taken the port out of use, if one has. */
  blockedBy?: AgentBlockedBy | null;
}

/** A bridge's protocol entity. It starts with no carrier anywhere, and each call returns when the charts are at rest. */
export interface SpanningTree {
  /** Takes any frame for which `isProtocolFrame` holds, whatever its bytes, and keeps no reference to them. */
  receive(port: number, frame: Uint8Array): Reception;
  /** Whether the frame is a valid BPDU, and the port listens to BPDUs of its kind. This changes nothing. */
  acceptsBpdu(port: number, frame: Uint8Array): boolean;
  /** Counts a BPDU that a port agent claimed as received. */
  countClaimedBpdu(port: number): void;
  /** Changes the links of several ports at one instant. */
  setLinks(changes: readonly PortLinkChange[]): void;
  /** Applies a new configuration with the least disturbance; a change of protocol or address restarts the trees. */
  reconfigure(config: BridgeConfig, changes?: readonly PortLinkChange[]): void;
  mcheck(port: number): void;
  /** Whether topology-change signalling has ended, and the hold counters hold no more than the periodic hellos put there. */
  isAtRest(): boolean;
  timers(): Timers[];
  status(): ProtocolStatus;
  inspect(tree: TreeId, port: number): PortInspection | null;
  stop(): void;
}
