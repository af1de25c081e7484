import type { Configuration } from '@stplab/switch-config';
import type { BridgeKeys, LinkDocument } from '@stplab/topology';
import { Guesses } from './guesses.ts';

export interface HostDevice {
  kind: 'host';
  /** The configuration of a host that is a router. It is an empty configuration if the source gives none. */
  router?: Configuration;
  /** True if the device has no configuration, but its port is named like that of a switch or a router. */
  isUnknown?: boolean;
  /**
   * The device's own name for the port that its cable is on. `adaptToLab` sets it, after splitting a device with
   * several cables into one host per cable.
   */
  port?: string;
  /**
   * True if the host is listed after the others, so that it changes neither their addresses nor the probes between
   * them.
   */
  listedLast?: boolean;
}

export type Device =
  | HostDevice
  | { kind: 'hub' }
  /** A bridge that is described by a vendor's configuration. */
  | { kind: 'switch'; configuration: Configuration }
  /**
   * A bridge whose lab-file settings (`keys`) the importer works out itself. If `transparent` is true, the bridge
   * passes every VLAN on every port.
   */
  | { kind: 'bridge'; keys: BridgeKeys; transparent?: boolean };

/** One end of a cable: a device's name, and the label of its port if that is known. */
export interface End {
  node: string;
  label?: string;
}

export interface Cable {
  ends: [End, End];
  /** The link's settings, such as its speed or delay, as a lab file writes them. */
  keys?: Omit<LinkDocument, 'endpoints'>;
}

/** A network as an importer found it, before it is made to follow the rules of a lab. */
export class Draft {
  readonly devices = new Map<string, Device>();
  readonly cables: Cable[] = [];
  /** Notes on what the source does not say, and had to be assumed. */
  readonly assumed = new Set<string>();
  /** Notes on what the source says, but the lab leaves out or changes. */
  readonly leftOut = new Set<string>();
  /** The assumptions that could change which users lose service, or for how long. */
  readonly guesses = new Guesses();
  /** True if the source itself turns spanning tree off somewhere. */
  mayLoop = false;

  constructor(readonly name: string) {}
}
