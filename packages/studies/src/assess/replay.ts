import { rmSync } from 'node:fs';
import { EnvironmentError } from '@stplab/errors';
import { labDelaysMs, type Outage, type RunResult } from '@stplab/measure';
import { healthy } from '@stplab/topology';
import type { Perform } from '../tasks.ts';
import type { Findings } from './assessor.ts';
import { longestMs } from './outages.ts';
import { type Plan, wholePeriodsMs } from './plan.ts';
import type { ProbedOutcome } from './probed-run.ts';
import type { ReplayLab } from './replay-lab.ts';

export type ReplayRuntime = 'sim' | 'process';

const INTERVALS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
/** An outage is timed to this share of its length, or else to `COARSEST_MS`, as far as the frames allow. */
const RESOLUTION = 1 / 500;
const COARSEST_MS = 50;
const MOST_FRAMES_PER_PLAY = 150_000;
const HOPS_PER_ROUND_TRIP = 8;
/** Real processes flood no more than this, as in a lab's default probes. */
const MOST_FLOODED_FRAMES_PER_MS = 25;

/** A play that ran to its end. */
export type Play = ProbedOutcome & { outages: Outage[][] };

/** One fault in a lab of real nodes, with a probe for each group of users. */
export class Replay {
  /** What the ranking has for each of the lab's users. */
  readonly ranked: Outage[][];
  readonly warnings: string[] = [];
  /** The error, if a play threw one. */
  crash: string | null = null;

  constructor(
    private readonly plan: Plan,
    readonly findings: Findings,
    readonly part: ReplayLab,
    private readonly faultMs: number,
  ) {
    const outages = new Map(findings.outages);
    this.ranked = [...part.users.keys()].map((index) => outages.get(index) ?? []);
  }

  /** `laterMs` moves the fault from the ranking's phase of the hello timer. Null if it was interrupted or crashed. */
  async play(perform: Perform, runtime: ReplayRuntime, laterMs: number, out?: string): Promise<Play | null> {
    const { plan, findings, part } = this;
    const run = {
      lab: part.lab,
      fault: part.fault,
      users: [...part.users.values()],
      runtime,
      seed: plan.seed,
      intervalMs: this.intervalMs(runtime),
      faultMs: this.faultMs + laterMs,
      repairs: runtime === 'sim' && laterMs === 0 && findings.settled,
      out,
    };
    let outcome = await perform('probed', { ...run, watchMs: findings.overMs + plan.periodMs });
    // Users who were due back are given all the time that the ranking would have given them.
    const isLate = (outages: Outage[], index: number): boolean =>
      longestMs(outages) === null && longestMs(this.ranked[index] ?? []) !== null;
    if (!('crash' in outcome) && outcome.outages?.some(isLate) && !hasLastingLoop(outcome.result)) {
      if (out !== undefined) rmSync(out, { recursive: true });
      const watchMs = wholePeriodsMs(plan, Math.max(plan.patienceMs, findings.overMs));
      outcome = await perform('probed', { ...run, watchMs });
    }
    if ('crash' in outcome) {
      this.crash ??= outcome.crash;
      return null;
    }
    const { outages, result } = outcome;
    this.warnings.push(...result.warnings.filter((warning) => !part.lab.warnings.includes(warning)));
    if (result.error !== undefined) throw new EnvironmentError(result.error);
    return outages && { ...outcome, outages };
  }

  intervalMs(runtime: ReplayRuntime): number {
    const { lab, users } = this.part;
    const { overMs, doubtfulVlans } = this.findings;
    const probes = [...users.values()].reduce((sum, { gateways }) => sum + gateways.length, 0);
    const outageMs = doubtfulVlans.length > 0 ? null : longestReturnMs(this.ranked);
    // While no bridge knows where its target is, a probe floods every link.
    const frames =
      probes * (HOPS_PER_ROUND_TRIP * (this.faultMs + 2 * overMs) + lab.links.length * (outageMs ?? overMs));
    const loadMs =
      runtime === 'sim' ? frames / MOST_FRAMES_PER_PLAY / 4 : (probes * lab.links.length) / MOST_FLOODED_FRAMES_PER_MS;
    const wantedMs = Math.min(
      COARSEST_MS,
      Math.max(RESOLUTION * (outageMs ?? Infinity), runtime === 'sim' ? 4 * loadMs : 0),
    );
    return INTERVALS_MS.find((intervalMs) => intervalMs >= Math.max(loadMs, wantedMs)) ?? 1000;
  }

  /** How far the probes' figure may lie from the ranking's, at the same phase. */
  slackMs(runtime: ReplayRuntime): number {
    return this.intervalMs(runtime) + labDelaysMs(healthy(this.part.lab));
  }

  /** The findings, with the probes' outages in place of those that are further from them than `slackMs`. */
  corrected(play: Play, slackMs: number, findings = this.findings): Findings {
    const { users, vlans } = this.part;
    const outages = new Map(findings.outages);
    const before = [...outages.values()];
    [...users.keys()].forEach((index, position) => {
      const found = play.outages[position] ?? [];
      if (!isWithin(slackMs, longestMs(found), longestMs(outages.get(index) ?? []))) outages.set(index, found);
    });
    const after = [...outages.values()];
    const [, step] = play.result.steps;
    const loop = step?.loopDetails.find(({ ended }) => !ended);
    const keepsLoop = findings.loop && (findings.loop.durationMs !== null || !vlans.includes(findings.loop.vlan));
    const cutOff = (all: Outage[][]): number => all.filter((each) => longestMs(each) === null).length;
    const isNewlyCutOff = cutOff(after) > cutOff(before);

    let { lastingReasons, passingReasons } = findings;
    if (loop && findings.loop?.durationMs !== null) lastingReasons = [`frames circle through ${loop.ports.join(', ')}`];
    else if (isNewlyCutOff && lastingReasons.length === 0) lastingReasons = ['probes stay lost, though a path is left'];
    else if (cutOff(after) === 0 && findings.settled && !loop) lastingReasons = [];
    if (longestReturnMs(after) !== longestReturnMs(before)) {
      const isOwn = isWithin(slackMs, longestReturnMs(after), longestReturnMs(play.outages));
      passingReasons = isOwn ? play.reasons : passingReasons;
    }
    return {
      ...findings,
      outages: [...outages].filter(([, each]) => each.length > 0),
      loop: loop ? { vlan: loop.vlan ?? 1, ports: loop.ports, durationMs: null } : keepsLoop ? findings.loop : null,
      strandsUsers: findings.strandsUsers || isNewlyCutOff,
      doubtfulVlans: findings.doubtfulVlans.filter((vlan) => !vlans.includes(vlan)),
      lastingReasons,
      passingReasons,
    };
  }
}

export function isWithin(slackMs: number, oneMs: number | null, otherMs: number | null): boolean {
  return oneMs === null || otherMs === null ? oneMs === otherMs : Math.abs(oneMs - otherMs) <= slackMs;
}

export function hasLastingLoop({ steps }: RunResult): boolean {
  return steps[1]?.loopDetails.some(({ ended }) => !ended) ?? false;
}

/** The longest outage of those who come back. Null if some are out, and none of them does. */
export function longestReturnMs(all: readonly Outage[][]): number | null {
  const lengthsMs = all.map(longestMs);
  const mostMs = lengthsMs.reduce<number>((most, each) => Math.max(most, each ?? 0), 0);
  return mostMs === 0 && lengthsMs.includes(null) ? null : mostMs;
}
