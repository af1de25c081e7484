// The shape of result.json. Programs and stored run folders depend on it: add to it, and change nothing.
import type { BlockedBy, PortRole, PortState } from '@stplab/node/model';
import type { Explanation } from './explain/explanation.ts';

export const RESULT_VERSION = 1;
export const RUNTIMES = ['process', 'docker', 'sim'] as const;
export type RuntimeName = (typeof RUNTIMES)[number];

export interface RunResult {
  version: typeof RESULT_VERSION;
  lab: string;
  runtime: RuntimeName;
  seed: number;
  ok: boolean;
  warnings: string[];
  /** Set if the run was stopped by hand; `steps` holds what was measured until then. */
  interrupted?: true;
  /** Why the environment ended the run early. */
  error?: string;
  steps: StepResult[];
  /** With more than one repeat: one entry for each step of the scenario, the boot first. */
  statistics?: StepStatistics[];
}

export interface StepResult {
  /** Which repeat, from 0. */
  run: number;
  action: string;
  target: string;
  /** On the clock of the run's events. */
  startMs: number;
  durationMs: number;
  ok: boolean;
  /** Each expectation that did not hold, in words. */
  failures: string[];
  /** Null if the step was cut short before it converged. */
  converged: boolean | null;
  /** Null unless it converged. */
  convergenceMs: number | null;
  /** Why no tree could be predicted, so that convergence meant stillness. */
  unpredictable?: string;
  loops: number;
  /** The first hundred. */
  loopDetails: LoopResult[];
  storm: boolean;
  probes: ProbeResult[];
  explanation: Explanation;
  countToInfinity?: CountToInfinity;
  /** The bridges that are running at the step's end. */
  bridges: Record<string, BridgeResult>;
  /** The others. */
  down: Record<string, 'killed' | 'frozen'>;
  /** On the wall clock only. */
  quality?: Quality;
}

export interface LoopResult {
  vlan: number | null;
  ports: string[];
  /** Since the step's start. */
  startMs: number;
  /** Until it ended, or until the step did. */
  durationMs: number;
  ended: boolean;
  inherited: boolean;
}

/** Information about a root came back to a bridge that had passed it on, and was believed. */
export interface CountToInfinity {
  tree: number;
  /** The bridge's name, or else its id. */
  root: string;
  /** The first circle that it made. */
  bridges: string[];
  /** Since the step's start. */
  startMs: number;
  /** Until the last bridge gave it up, or until the step ended. */
  durationMs: number;
}

export interface ProbeResult {
  from: string;
  to: string;
  /** The configured time between two packets. */
  intervalMs: number;
  /** The measured time between two packets. It is absent on the virtual clock, where it always equals `intervalMs`. */
  resolutionMs?: number;
  sent: number;
  lost: number;
  duplicates: number;
  outageMs: number;
  /** When the longest outage began, since the step's start. It is negative if the fault caught a probe on its way. */
  outageStartMs: number | null;
  maxGapMs: number;
  reachable: boolean;
  /** Whether the faults leave a path between the hosts; null where that cannot be known. */
  connected: boolean | null;
  roundTripMs: { min: number; mean: number; max: number } | null;
}

export interface NodeIdentity {
  pid?: number;
  container?: string;
}

export interface BridgeResult extends NodeIdentity {
  trees: Record<string, TreeResult>;
  /** By port label: how IOS would type each port, such as `p2p`, `shared edge` or `p2p peer(stp)`. */
  linkTypes: Record<string, string>;
}

export interface TreeResult {
  /** Null for a root outside the lab. */
  root: string | null;
  rootId: string;
  rootPathCost: number;
  rootPort: string | null;
  regionalRoot?: string | null;
  internalRootPathCost?: number;
  topologyChanges: number;
  ports: Record<string, PortResult>;
}

export interface PortResult {
  role: PortRole;
  state: PortState;
  blockedBy?: BlockedBy;
}

/** The worst that any node saw during a step. */
export interface Quality {
  /** The largest `resolutionMs` of any probe. It is null if the lab has no probes. */
  probeResolutionMs: number | null;
  timerLatenessMs: number;
  eventLoopDelayMs: number;
  /** Null where the system does not say. */
  socketDrops: number | null;
  /** How far the nodes' clocks may differ, where they run on several machines. */
  clockUncertaintyMs?: number;
}

export interface Distribution {
  count: number;
  minMs: number;
  medianMs: number;
  /** From 20 samples on: with fewer, none is expected beyond it. */
  p95Ms?: number;
  /** From 100 samples on. */
  p99Ms?: number;
  maxMs: number;
  /** Holds the true median with at least 95% confidence, whatever the distribution. From 6 samples on. */
  medianIntervalMs?: [low: number, high: number];
}

/** One step of the scenario over all repeats. */
export interface StepStatistics {
  action: string;
  target: string;
  runs: number;
  failed: number;
  looped: number;
  /** Runs that give no outage, because a probe that had a path did not come back or because none had a path. */
  unrecovered: number;
  /** Of each run's worst probe. Null without samples. */
  outage: Distribution | null;
  /** Of the runs that converged. */
  convergence: Distribution | null;
}
