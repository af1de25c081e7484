// The shape of result.json for assess. Programs depend on it: add to it, and change nothing.
import type { RunResult, RuntimeName } from './result.ts';
import type { FaultOutcome } from './study-results.ts';

export interface AssessResult extends Omit<RunResult, 'steps' | 'statistics'> {
  kind: 'assess';
  /** How many users can reach a gateway while nothing has failed. */
  users: number;
  /** What the users of each VLAN need to reach. */
  goals: VlanGoal[];
  /** What was taken for granted and could change the answer, in whole sentences. */
  guesses: string[];
  /** A loop, or trees that never settle, with nothing failed. The sentence is the first of `guesses` too. */
  faultyAtRest?: string;
  /** How many faults there are to try. An assessment that was stopped lists fewer. */
  planned: number;
  /** The limit that outages were held to, if any. */
  maxOutageMs?: number;
  /** Worst first. */
  faults: AssessedFault[];
}

export interface VlanGoal {
  vlan: number;
  /** The switches and routers that are its gateways. Empty if it has none. */
  gateways: string[];
  /** Without a gateway: the root bridge that its users must reach instead, while nothing has failed. */
  root?: string;
}

export interface AssessedFault {
  action: string;
  target: string;
  /** `loop` is one that lasts. `crashed` means that the run itself failed: `why` says how, and there are no figures. */
  outcome: FaultOutcome | 'crashed';
  /** The longest outage among the users who come back. It is 0 if nobody is out, and null if nobody comes back. */
  outageMs: number | null;
  /** How many users are out at some time, those who are cut off included. */
  users: number;
  /** How many never come back. */
  usersCutOff: number;
  /** The time that each user who comes back is out, summed. */
  userSeconds: number;
  /** The longest outage once the fault is repaired. Null if somebody stays out, or the repair was not played. */
  restoreOutageMs: number | null;
  /** Worst first. */
  affected: AffectedUsers[];
  /** At most three parts, joined by semicolons. */
  why: string;
  /** What probes measured, for the worst faults. */
  measured: Measurement[];
  /** What failed: a link, by its index in the lab, or a bridge. */
  link?: number;
  bridge?: string;
  /** The kind of thing that failed. A closet is a switch with users and no gateway. */
  place: 'closet' | 'switch' | 'closet uplink' | 'link' | 'channel member' | 'gateway cable';
  /** The users on a bridge that was killed. No design saves them, so no other figure counts them. */
  usersOnBridge?: number;
  /** The longest loop. `durationMs` is null if it lasts. */
  loop?: { vlan: number; ports: string[]; durationMs: number | null };
  /** Guesses that bear on this fault alone. */
  guesses?: string[];
  /** Set where the probes disagreed with the ranking. The figures above are then the probes'. */
  correction?: string;
  /** The index in `faults` of the first fault that is like this one. Absent on that first one. */
  like?: number;
}

/** The users of one VLAN on one bridge who fare alike. */
export interface AffectedUsers {
  bridge: string;
  vlan: number;
  users: number;
  /** Their longest outage. Null if they never come back. */
  outageMs: number | null;
  /** Each of their outages, counted from the fault. */
  outages: Outage[];
}

/** `toMs` is null for an outage that never ends. */
export type Outage = [fromMs: number, toMs: number | null];

export interface Measurement {
  runtime: RuntimeName;
  /** The least and the most, over all plays, of the longest outage. Null if no user who was out came back. */
  minMs: number | null;
  maxMs: number | null;
  /** How many times the fault was played, each at another phase of the hello timer. */
  plays: number;
  /** The time between probes. On real processes it is the measured time. */
  intervalMs: number;
  /** The VLANs that were played. In a large network these are only the worst hit. */
  vlans: number[];
  /** Whether the probes bore the ranking out. */
  agrees: boolean;
  /** The run folder, inside the assessment's. Absent if nothing was written. */
  folder?: string;
}
