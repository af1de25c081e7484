import type { AddressEntry, BridgeStatus } from '@stplab/node/model';
import type { BridgeNode, Conditions } from '@stplab/topology';

/** The operations that a console needs from a running lab. */
export interface ConsoleBackend {
  /** Returns the lab with its running configuration, and the faults that are in force. */
  conditions(): Promise<Conditions>;
  /** Returns the bridge's status, or null if the bridge does not answer. */
  status(bridge: string): Promise<BridgeStatus | null>;
  addresses(bridge: string): Promise<AddressEntry[]>;
  clearAddresses(bridge: string): Promise<unknown>;
  /** Applies one scenario step, written as in a lab file. */
  apply(step: object): Promise<unknown>;
}

/** The state of a bridge at the moment when a line is entered. */
export interface BridgeSnapshot {
  /** The lab with its running configuration, and the faults that are in force. */
  conditions: Conditions;
  bridge: BridgeNode;
  status: BridgeStatus;
}

/** A command was understood, but cannot be carried out. */
export class CommandError extends Error {}
