import type { Configuration } from '@stplab/switch-config';
import type { BridgeKeys, LinkDocument } from '@stplab/topology';
import { Guesses } from './guesses.ts';

export interface HostDevice {
  kind: 'host';
  /** Set for a router. Its configuration is empty if the source has none. */
  router?: Configuration;
  /** It has no configuration, and the name of its port is in the style of a switch or a router. */
  isUnknown?: boolean;
  /** Once each cable has a host of its own: the device's name for the port of that cable. */
  port?: string;
  /** It comes after the other hosts, which keep their addresses and their probes among themselves. */
  listedLast?: boolean;
}

export type Device =
  | HostDevice
  | { kind: 'hub' }
  /** A bridge that a configuration describes. */
  | { kind: 'switch'; configuration: Configuration }
  /** A bridge that the importer describes itself. A transparent one passes every VLAN on every port. */
  | { kind: 'bridge'; keys: BridgeKeys; transparent?: boolean };

export interface End {
  node: string;
  label?: string;
}

export interface Cable {
  ends: [End, End];
  keys?: Omit<LinkDocument, 'endpoints'>;
}

/** A network as an importer found it, before it is fitted to a lab's rules. */
export class Draft {
  readonly devices = new Map<string, Device>();
  readonly cables: Cable[] = [];
  readonly assumed = new Set<string>();
  readonly leftOut = new Set<string>();
  readonly guesses = new Guesses();
  /** Set where the source itself turns spanning tree off. */
  mayLoop = false;

  constructor(readonly name: string) {}
}
