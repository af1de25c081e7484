// The shape of result.json for `assess`. Users' programs depend on it, so keys may be added but never changed.
import type { RunResult, RuntimeName } from './result.ts';
import type { FaultOutcome } from './study-results.ts';

/** The result of `assess`: every single failure of a network, ranked by how much it hurts the users. */
export interface AssessResult extends Omit<RunResult, 'steps' | 'statistics'> {
  kind: 'assess';
  /** The number of users who can reach a gateway when nothing has failed. */
  users: number;
  /** What the users of each VLAN need to reach. */
  goals: VlanGoal[];
  /** The assumptions that were made and could change the answer. Each is a whole sentence. */
  guesses: string[];
  /**
   * Set if the network loops, or its trees never settle, even when nothing has failed. The same sentence is also the
   * first entry of `guesses`.
   */
  faultyAtRest?: string;
  /** The number of faults that the assessment set out to try. If it was stopped early, `faults` has fewer. */
  planned: number;
  /** The longest outage allowed (`--max-outage`), if a limit was given. */
  maxOutageMs?: number;
  /** The faults that were tried, worst first. */
  faults: AssessedFault[];
}

/** What the users of one VLAN must be able to reach in order to count as connected. */
export interface VlanGoal {
  vlan: number;
  /** The names of the switches and routers that are gateways for this VLAN. It is empty if the VLAN has none. */
  gateways: string[];
  /**
   * Set for a VLAN with no gateway. Its users must reach the root bridge instead, and this is the root when nothing has
   * failed.
   */
  root?: string;
}

/** One failure that `assess` tried, and its effect on the users. */
export interface AssessedFault {
  /** The kind of fault: `cut`, `blackhole` or `kill`. */
  action: string;
  /** The link, link direction or bridge that failed, as the tables print it. */
  target: string;
  /**
   * How the network ended up. `loop` means a permanent loop. `crashed` means that stplab's own run of this fault
   * failed: `why` then holds the error, and there are no figures.
   */
  outcome: FaultOutcome | 'crashed';
  /** The longest outage among the users who recover. It is 0 if no user has an outage, and null if none recovers. */
  outageMs: number | null;
  /** The number of users who have an outage at some time, including those who never recover. */
  users: number;
  /** The number of users who never recover. */
  usersCutOff: number;
  /** The total outage time of the users who recover, in seconds. Ten users who are out for 3 s each give 30. */
  userSeconds: number;
  /**
   * The longest outage that repairing the fault causes. It is null if some user does not recover after the repair, or
   * if the repair was not run.
   */
  restoreOutageMs: number | null;
  /** The groups of users who have an outage, worst first. */
  affected: AffectedUsers[];
  /** The reason for the outage, in at most three phrases joined by semicolons. */
  why: string;
  /** What probes measured when the fault was run again in a full lab. Only the worst faults are run again. */
  measured: Measurement[];
  /** The index of the failed link in the lab's `links`. It is absent if a bridge failed. */
  link?: number;
  /** The name of the failed bridge. It is absent if a link failed. */
  bridge?: string;
  /** The kind of thing that failed. A closet is an access switch: one that has users and is not a gateway. */
  place: 'closet' | 'switch' | 'closet uplink' | 'link' | 'channel member' | 'gateway cable';
  /**
   * The number of users on the bridge that was killed. No network design can keep them connected, so the other figures
   * leave them out.
   */
  usersOnBridge?: number;
  /** The longest forwarding loop that the fault caused. `durationMs` is null if the loop is permanent. */
  loop?: { vlan: number; ports: string[]; durationMs: number | null };
  /** The assumptions that affect only this fault. */
  guesses?: string[];
  /**
   * Set if the probes disagreed with the estimate, which is computed without probes, and says how. The figures above
   * are then those that the probes measured.
   */
  correction?: string;
  /**
   * Similar faults share one row of the report. This is the index in `faults` of the first fault of the row, and it is
   * absent on that first fault.
   */
  like?: number;
}

/** A group of users who are on the same bridge, are in the same VLAN and have the same outages. */
export interface AffectedUsers {
  bridge: string;
  vlan: number;
  users: number;
  /** The group's longest outage. It is null if the group never recovers. */
  outageMs: number | null;
  /** All of the group's outages. Times are relative to the fault. */
  outages: Outage[];
}

/** The start and end of one outage. `toMs` is null if the outage never ends. */
export type Outage = [fromMs: number, toMs: number | null];

/** What probes measured when a fault was run again in a full lab, on one runtime. */
export interface Measurement {
  runtime: RuntimeName;
  /**
   * Each run of the fault gives one longest outage. `minMs` and `maxMs` are the smallest and the largest of those. Both
   * are null if no affected user recovered.
   */
  minMs: number | null;
  maxMs: number | null;
  /** The number of times that the fault was run, each time at a different phase of the hello timer. */
  plays: number;
  /** The time between probes. On real processes it is the measured time. */
  intervalMs: number;
  /** The VLANs that the lab included. In a large network these are only the worst affected ones. */
  vlans: number[];
  /** Whether the measured outage matches the estimate, which is computed without probes. */
  agrees: boolean;
  /** The run folder, relative to the assessment's folder. It is absent if no files were written. */
  folder?: string;
}
