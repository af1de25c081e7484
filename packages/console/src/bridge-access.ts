import type { AddressEntry, BridgeStatus } from '@stplab/node/model';
import type { BridgeNode, Conditions } from '@stplab/topology';

/** All that a console needs of a running lab. */
export interface BridgeAccess {
  conditions(): Promise<Conditions>;
  /** Null while the bridge does not answer. */
  status(bridge: string): Promise<BridgeStatus | null>;
  addresses(bridge: string): Promise<AddressEntry[]>;
  clearAddresses(bridge: string): Promise<unknown>;
  /** One step, as the lab file spells it. */
  apply(step: object): Promise<unknown>;
}

/** A bridge as it stands when a line is entered. */
export interface Snapshot {
  conditions: Conditions;
  bridge: BridgeNode;
  status: BridgeStatus;
}

/** A line that was understood, but cannot be carried out. */
export class Refusal extends Error {}
