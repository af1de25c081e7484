import type { BridgeKeys } from '@stplab/bridge-keys';
import type { Protocol } from '@stplab/node/model';
import type { ChangeTarget, Setting } from './changes/setting.ts';
import type { Findings } from './findings.ts';
import type { Reading } from './reading.ts';

/**
 * How sure a dialect is that a text is written in it, from least to most sure:
 * - `no`: the text is not in this dialect.
 * - `possible`: nothing in the text points to this dialect or away from it.
 * - `likely`: the text has a command that is typical of this dialect, though another vendor may have copied it.
 * - `certain`: the text has a header or a command that no other vendor uses.
 */
export const CERTAINTIES = ['no', 'possible', 'likely', 'certain'] as const;
export type Certainty = (typeof CERTAINTIES)[number];

/** The configuration language of one family of switches. docs/contributing/dialect.md explains how to add one. */
export interface Dialect<Name extends string = string> {
  /** The identifier by which code asks for the dialect, such as `nx-os`. */
  name: Name;
  /** The name that messages use, such as `NX-OS`. */
  title: string;
  /** Says whether a text is in this dialect. Every dialect is asked about every text, so this must be quick. */
  recognise(text: string): Certainty;
  /**
   * Reads a whole configuration into a vendor-neutral description. For each line that affects bridging but cannot be
   * used, a warning must be added to `findings`.
   */
  read(text: string, findings: Findings): Reading;
  ports: PortNaming;
  defaults: DialectDefaults;
  /** Returns the commands that change one setting, or the reason why the dialect has none. */
  write(setting: Setting, target: ChangeTarget): ConfigCommand[] | Unsupported;
}

export interface PortNaming {
  /**
   * Returns the label that a port has in the lab, given any spelling that a configuration or a cabling list may use.
   * Given a label, it returns the same label. Port channel N must get the label `PoN`.
   */
  label(name: string): string;
  /** Returns the speed that a label implies, or undefined if a port with this label can run at several speeds. */
  speedBitsPerS(label: string): number | undefined;
}

/** What a switch does where its configuration says nothing. */
export interface DialectDefaults {
  /**
   * The default protocol, and any other setting whose default differs from a lab file's. They are written as a bridge's
   * keys in a lab file.
   */
  keys: BridgeKeys & { protocol: Protocol };
  /** Returns a port's default cost from its speed. `standard` stands for the tables that `cost-method` selects. */
  pathCost: 'standard' | ((speedBitsPerS: number, bridge: BridgeKeys) => number);
  /** Whether ports negotiate trunking with DTP. If not, a port with no mode is an access port. */
  negotiatesTrunks: boolean;
  /** Whether the switch routes between its VLAN interfaces without being told to. */
  routes: boolean;
}

/** One command. If it belongs in a submode, `within` holds the commands that enter and leave that mode. */
export type ConfigCommand = string | { text: string; within: { enter: string; leave: string } };

/** A dialect's answer for a change that it cannot express. The reason is a clause, such as "NX-OS has no UplinkFast". */
export interface Unsupported {
  unsupported: string;
}
