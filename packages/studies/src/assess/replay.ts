// A replay measures a fault's outages with probes. They are compared with the estimate: the outages that were computed
// from the bridges' events, without probes.
import { rmSync } from 'node:fs';
import { EnvironmentError } from '@stplab/errors';
import { labDelaysMs, type Outage, type RunResult } from '@stplab/measure';
import { healthy } from '@stplab/topology';
import type { PerformTask } from '../tasks.ts';
import type { FaultImpact } from './assessor.ts';
import { longestMs } from './outages.ts';
import { type Plan, roundUpToHelloPeriodMs } from './plan.ts';
import type { ProbedOutcome } from './probed-run.ts';
import type { ReplayLab } from './replay-lab.ts';

export type ReplayRuntime = 'sim' | 'process';

/** The probe intervals that a replay chooses from. */
const INTERVALS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
/**
 * The ideal probe interval is this fraction of the expected outage, and at most `MAX_IDEAL_INTERVAL_MS`. A longer
 * interval is used if the probes would otherwise send too many frames.
 */
const INTERVAL_TO_OUTAGE_RATIO = 1 / 500;
const MAX_IDEAL_INTERVAL_MS = 50;
const MAX_FRAMES_PER_RUN = 150_000;
const HOPS_PER_ROUND_TRIP = 8;
/** The most flooded frames that real processes are asked to carry. A lab's default probes have the same limit. */
const MAX_FLOODED_FRAMES_PER_MS = 25;

/** The outcome of a run that was not interrupted. */
export type CompletedRun = ProbedOutcome & { outages: Outage[][] };

/** Runs one fault again in a full lab, with a probe for each group of users. */
export class Replay {
  /** The estimated outages of each of the replay's user groups. */
  readonly estimatedOutages: Outage[][];
  readonly warnings: string[] = [];
  /** The error message, if a run threw an error. */
  crash: string | null = null;

  constructor(
    private readonly plan: Plan,
    readonly impact: FaultImpact,
    readonly replayLab: ReplayLab,
    /** The time from the boot at which the estimate applied the fault. */
    private readonly faultMs: number,
  ) {
    const outages = new Map(impact.outages);
    this.estimatedOutages = [...replayLab.users.keys()].map((index) => outages.get(index) ?? []);
  }

  /**
   * Runs the fault once, `laterMs` later in the hello cycle than for the estimate. Returns null if the run was
   * interrupted or crashed.
   */
  async run(perform: PerformTask, runtime: ReplayRuntime, laterMs: number, out?: string): Promise<CompletedRun | null> {
    const { plan, impact, replayLab } = this;
    const run = {
      lab: replayLab.lab,
      fault: replayLab.fault,
      users: [...replayLab.users.values()],
      runtime,
      seed: plan.seed,
      intervalMs: this.intervalMs(runtime),
      faultMs: this.faultMs + laterMs,
      repairs: runtime === 'sim' && laterMs === 0 && impact.settled,
      out,
    };
    let outcome = await perform('probed', { ...run, watchMs: impact.stableAfterMs + plan.helloPeriodMs });
    // If users who should have recovered have not, run again and wait for the full recovery timeout, as the estimate
    // does.
    const isLate = (outages: Outage[], index: number): boolean =>
      longestMs(outages) === null && longestMs(this.estimatedOutages[index] ?? []) !== null;
    if (!('crash' in outcome) && outcome.outages?.some(isLate) && !hasPermanentLoop(outcome.result)) {
      if (out !== undefined) rmSync(out, { recursive: true });
      const watchMs = roundUpToHelloPeriodMs(plan, Math.max(plan.recoveryTimeoutMs, impact.stableAfterMs));
      outcome = await perform('probed', { ...run, watchMs });
    }
    if ('crash' in outcome) {
      this.crash ??= outcome.crash;
      return null;
    }
    const { outages, result } = outcome;
    this.warnings.push(...result.warnings.filter((warning) => !replayLab.lab.warnings.includes(warning)));
    if (result.error !== undefined) throw new EnvironmentError(result.error);
    return outages && { ...outcome, outages };
  }

  /**
   * Chooses the probe interval: short enough to time the outage, and long enough to keep the number of frames
   * affordable.
   */
  intervalMs(runtime: ReplayRuntime): number {
    const { lab, users } = this.replayLab;
    const { stableAfterMs, uncertainVlans } = this.impact;
    const probes = [...users.values()].reduce((sum, { gateways }) => sum + gateways.length, 0);
    const outageMs = uncertainVlans.length > 0 ? null : longestRecoveredMs(this.estimatedOutages);
    // While no bridge knows where a probe's target is, each of its packets is flooded on every link.
    const frames =
      probes *
      (HOPS_PER_ROUND_TRIP * (this.faultMs + 2 * stableAfterMs) + lab.links.length * (outageMs ?? stableAfterMs));
    const minIntervalForLoadMs =
      runtime === 'sim' ? frames / MAX_FRAMES_PER_RUN / 4 : (probes * lab.links.length) / MAX_FLOODED_FRAMES_PER_MS;
    const idealIntervalMs = Math.min(
      MAX_IDEAL_INTERVAL_MS,
      Math.max(INTERVAL_TO_OUTAGE_RATIO * (outageMs ?? Infinity), runtime === 'sim' ? 4 * minIntervalForLoadMs : 0),
    );
    return INTERVALS_MS.find((intervalMs) => intervalMs >= Math.max(minIntervalForLoadMs, idealIntervalMs)) ?? 1000;
  }

  /**
   * Returns how far a measured outage may differ from the estimate and still agree with it, if the fault was applied at
   * the same point in the hello cycle.
   */
  slackMs(runtime: ReplayRuntime): number {
    return this.intervalMs(runtime) + labDelaysMs(healthy(this.replayLab.lab));
  }

  /**
   * Returns the impact with the measured outages in place of the estimated ones, wherever the two differ by more than
   * `slackMs`.
   */
  correctedImpact(run: CompletedRun, slackMs: number, impact = this.impact): FaultImpact {
    const { users, vlans } = this.replayLab;
    const outages = new Map(impact.outages);
    const before = [...outages.values()];
    [...users.keys()].forEach((index, position) => {
      const measuredOutages = run.outages[position] ?? [];
      if (!isWithin(slackMs, longestMs(measuredOutages), longestMs(outages.get(index) ?? [])))
        outages.set(index, measuredOutages);
    });
    const after = [...outages.values()];
    const [, step] = run.result.steps;
    const loop = step?.loopDetails.find(({ ended }) => !ended);
    const keepsLoop = impact.loop && (impact.loop.durationMs !== null || !vlans.includes(impact.loop.vlan));
    const countCutOff = (all: Outage[][]): number => all.filter((each) => longestMs(each) === null).length;
    const isNewlyCutOff = countCutOff(after) > countCutOff(before);

    let { permanentReasons, temporaryReasons } = impact;
    if (loop && impact.loop?.durationMs !== null) permanentReasons = [`frames loop through ${loop.ports.join(', ')}`];
    else if (isNewlyCutOff && permanentReasons.length === 0)
      permanentReasons = ['probes never get through, although a path exists'];
    else if (countCutOff(after) === 0 && impact.settled && !loop) permanentReasons = [];
    if (longestRecoveredMs(after) !== longestRecoveredMs(before)) {
      const isLongestFromThisRun = isWithin(slackMs, longestRecoveredMs(after), longestRecoveredMs(run.outages));
      temporaryReasons = isLongestFromThisRun ? run.reasons : temporaryReasons;
    }
    return {
      ...impact,
      outages: [...outages].filter(([, each]) => each.length > 0),
      loop: loop ? { vlan: loop.vlan ?? 1, ports: loop.ports, durationMs: null } : keepsLoop ? impact.loop : null,
      cutOffDespitePath: impact.cutOffDespitePath || isNewlyCutOff,
      uncertainVlans: impact.uncertainVlans.filter((vlan) => !vlans.includes(vlan)),
      permanentReasons,
      temporaryReasons,
    };
  }
}

/** Whether two outages differ by at most `slackMs`. Null means an endless outage, and matches only null. */
export function isWithin(slackMs: number, oneMs: number | null, otherMs: number | null): boolean {
  return oneMs === null || otherMs === null ? oneMs === otherMs : Math.abs(oneMs - otherMs) <= slackMs;
}

export function hasPermanentLoop({ steps }: RunResult): boolean {
  return steps[1]?.loopDetails.some(({ ended }) => !ended) ?? false;
}

/**
 * Returns the longest outage among the users who recover. Returns null if some users are out and none of them recovers.
 */
export function longestRecoveredMs(all: readonly Outage[][]): number | null {
  const lengthsMs = all.map(longestMs);
  const mostMs = lengthsMs.reduce<number>((most, each) => Math.max(most, each ?? 0), 0);
  return mostMs === 0 && lengthsMs.includes(null) ? null : mostMs;
}
