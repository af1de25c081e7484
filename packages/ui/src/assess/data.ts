// What the report of an assessment holds. The writer makes it, and the page in the same file reads it.
import type { AssessedFault, AssessResult, Outage } from '@stplab/measure/model';

export interface AssessData extends Omit<AssessResult, 'faults'> {
  network: Network;
  /** Worst first. Their `affected` lists are empty, because `whoIsOut` holds the same in far less room. */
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
  /** How many users are plugged into it. */
  users: number;
  isGateway: boolean;
  /** Whether it is the root bridge that the users of a VLAN with no gateway must reach. */
  isRoot: boolean;
  /** The best bridge priority that it has in any tree. Only switches have one. */
  priority?: number;
}

export interface Cable {
  /** The index of the link in the lab, which is how a fault names it. */
  link: number;
  text: string;
  /** The devices at its ends, by their index in `Network.devices`. */
  ends: [number, number];
}

export interface WhoIsOut {
  /** Each switch that has users out. `outageMs` is their longest outage, or null if some never come back. */
  switches: [device: number, users: number, outageMs: number | null][];
  /** Worst first. */
  rows: OutageRow[];
}

/** Groups of users whose outages are alike, as one row of the timeline. */
export interface OutageRow {
  users: number;
  /** The first few of their switches, and how many there are in all. */
  switchNames: string[];
  switchCount: number;
  /** Their VLANs, such as `10,20-29`. */
  vlans: string;
  vlanCount: number;
  /** The shortest and the longest outage among the groups. Null if they never come back. */
  rangeMs: [number, number] | null;
  /** The times at which any of them is out. */
  outages: Outage[];
}
