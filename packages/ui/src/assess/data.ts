// The data inside the report of an assessment. write-assess-report.ts produces it, and the page's script reads it.
import type { AssessedFault, AssessResult, Outage } from '@stplab/measure/model';

export interface AssessData extends Omit<AssessResult, 'faults'> {
  network: Network;
  /**
   * The faults, worst first. Their `affected` lists are emptied, because `whoIsOut` has the same facts in less space.
   */
  faults: AssessedFault[];
  /** One entry for each of `faults`. */
  whoIsOut: WhoIsOut[];
}

export interface Network {
  devices: Device[];
  cables: Cable[];
}

export interface Device {
  name: string;
  kind: 'switch' | 'router' | 'hub' | 'external';
  /** The number of users who are connected to this device. */
  users: number;
  isGateway: boolean;
  /** Whether this device is the root bridge that the users of a VLAN with no gateway must reach. */
  isRoot: boolean;
  /** The device's best (lowest) bridge priority in any tree. Only switches have one. */
  priority?: number;
}

export interface Cable {
  /** The index of the link in the lab, which is how a fault names it. */
  link: number;
  text: string;
  /** The devices at the cable's two ends, as indexes into `Network.devices`. */
  ends: [number, number];
}

/** A summary of the users who are "out", meaning that they lose service, during one fault. */
export interface WhoIsOut {
  /** The switches whose users lose service. `outageMs` is their longest outage, or null if some never recover. */
  switches: [device: number, users: number, outageMs: number | null][];
  /** The rows of the outage timeline, worst first. */
  rows: OutageRow[];
}

/** One row of the outage timeline. It combines groups of users whose outages are similar. */
export interface OutageRow {
  users: number;
  /** The names of the first few switches that these users are on. `switchCount` counts all of the switches. */
  switchNames: string[];
  switchCount: number;
  /** The users' VLANs as a list, such as `10,20-29`. */
  vlans: string;
  vlanCount: number;
  /** The shortest and the longest outage among the groups. It is null if they never recover. */
  rangeMs: [number, number] | null;
  /** The periods during which any of these users has no service. */
  outages: Outage[];
}
