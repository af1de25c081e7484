import { rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  labDelaysMs,
  labTimes,
  type Measurement,
  type Outage,
  outageText,
  type RuntimeName,
  shortParts,
} from '@stplab/measure';
import { healthy } from '@stplab/topology';
import type { Perform } from '../tasks.ts';
import type { Findings } from './assessor.ts';
import { longestMs } from './outages.ts';
import { type Plan, wholePeriodsMs } from './plan.ts';
import type { ProbedOutcome } from './probed-run.ts';
import type { ReplayLab } from './replay-lab.ts';

/** The ranking's own phase comes first. */
export const PHASES = 4;

const INTERVALS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
/** An outage is timed to this share of its length, where the frames allow. */
const RESOLUTION = 1 / 500;
const MOST_FRAMES_PER_PLAY = 150_000;
const HOPS_PER_ROUND_TRIP = 8;
/** Real processes flood no more than this, as in a lab's default probes. */
const MOST_FLOODED_FRAMES_PER_MS = 25;
/** What a machine adds to a failover, which no timer sets. */
const WALL_SLACK_MS = 100;

/** A play that ran to its end. */
type Play = ProbedOutcome & { outages: Outage[][] };

/** Plays one fault again with probes, and holds the ranking's figures to theirs. */
export class Proof {
  readonly measured: Measurement[] = [];
  readonly warnings: string[] = [];
  correction: string | null = null;
  private readonly plays: Record<'sim' | 'process', Play[]> = { sim: [], process: [] };
  private readonly helloMs: number;

  constructor(
    private readonly plan: Plan,
    /** The probes' own, once they have disagreed. */
    public findings: Findings,
    readonly replay: ReplayLab,
    private readonly faultMs: number,
    /** The assessment's folder, and the name of this fault's run folder in it. */
    private readonly place: { parent: string; name: string } | null,
  ) {
    this.helloMs = labTimes(plan.lab).helloMs;
  }

  /** Returns the error, if the machine failed. */
  async play(perform: Perform, runtime: 'sim' | 'process', phase: number): Promise<string | undefined> {
    const { plan, replay, place } = this;
    const out = place && phase === 0 ? join(place.parent, this.folderName(runtime)) : undefined;
    const attempt = (watchMs: number): Promise<ProbedOutcome> =>
      perform('probed', {
        ...{ lab: replay.lab, fault: replay.fault, users: [...replay.users.values()], runtime, seed: plan.seed },
        ...{ intervalMs: this.intervalMs(runtime), faultMs: this.faultMs + (phase * this.helloMs) / PHASES, watchMs },
        ...{ repairs: runtime === 'sim' && phase === 0 && this.findings.settled, out },
      });
    let outcome = await attempt(this.findings.overMs + plan.periodMs);
    // Users who were due back are given all the time that the ranking would have given them.
    const expected = this.ranked();
    if (
      outcome.outages?.some(
        (outages, index) => longestMs(outages) === null && longestMs(expected[index] ?? []) !== null,
      )
    ) {
      if (out !== undefined) rmSync(out, { recursive: true });
      outcome = await attempt(wholePeriodsMs(plan, Math.max(plan.patienceMs, this.findings.overMs)));
    }
    const { outages, result } = outcome;
    if (outages) this.plays[runtime][phase] = { ...outcome, outages };
    this.warnings.push(...result.warnings.filter((warning) => !replay.lab.warnings.includes(warning)));
    return result.error;
  }

  /** Call once a runtime's plays are over. */
  conclude(runtime: 'sim' | 'process'): void {
    const plays = this.plays[runtime].filter(Boolean);
    const [first] = this.plays[runtime];
    if (!first) return;
    const intervalMs = this.intervalMs(runtime);
    const slackMs = 2 * intervalMs + labDelaysMs(healthy(this.replay.lab));
    const ranked = this.ranked();
    const rankedLoop = this.findings.loop?.durationMs === null;
    // At another phase, an outage that waits for a timer moves by up to a hello time.
    const differs = (play: Play): boolean => {
      const isSamePhase = runtime === 'sim' && play === first;
      return (
        hasLastingLoop(play) !== rankedLoop ||
        play.outages.some((outages, index) => {
          const [found, expected] = [longestMs(outages), longestMs(ranked[index] ?? [])];
          if (found === null || expected === null) return found !== expected;
          const waitsMs = isSamePhase || expected < WALL_SLACK_MS ? 0 : this.helloMs;
          return Math.abs(found - expected) > slackMs + waitsMs + (runtime === 'sim' ? 0 : WALL_SLACK_MS);
        })
      );
    };
    const [worst = first] = plays.toSorted((one, other) => compareHarm(harmOf(other), harmOf(one)));
    const isWorse = differs(worst) && compareHarm(harmOf(worst), harmOf({ outages: ranked }, rankedLoop)) > 0;
    const agrees = !differs(first) && !isWorse;
    const figuresMs = plays.flatMap(({ outages }) => longestReturnMs(outages) ?? []);
    this.measured.push({
      runtime,
      minMs: figuresMs.length > 0 ? Math.min(...figuresMs) : null,
      maxMs: figuresMs.length > 0 ? Math.max(...figuresMs) : null,
      plays: plays.length,
      intervalMs,
      vlans: this.replay.vlans,
      agrees,
      ...(this.place && { folder: this.folderName(runtime) }),
    });
    if (agrees) return;
    const found = `Probes ${runtime === 'sim' ? 'under sim' : 'on real processes'} found ${textOf(worst.outages, hasLastingLoop(worst))}`;
    const said = `${found}, where the ranking had ${textOf(ranked, rankedLoop)}.`;
    // A race that real processes happened to win does not undo what the probes saw under sim.
    if (runtime === 'process' && !isWorse) this.correction = `${said} The figures stay those of the worse run.`;
    else {
      this.correction = `${said} The figures for the VLANs that were played are now the probes'.`;
      this.adopt(worst);
    }
  }

  private adopt(play: Play): void {
    const { users } = this.replay;
    const [, step] = play.result.steps;
    const loop = step?.loopDetails.find(({ ended }) => !ended);
    const own = [...users.keys()].map((index, position): [number, Outage[]] => [index, play.outages[position] ?? []]);
    const isCutOff = own.some(([, outages]) => longestMs(outages) === null);
    const reasons = loop
      ? [`frames circle through ${loop.ports.join(', ')}`]
      : shortParts(step?.explanation.parts ?? [], 3);
    this.findings = {
      ...this.findings,
      outages: [
        ...this.findings.outages.filter(([index]) => !users.has(index)),
        ...own.filter(([, outages]) => outages.length > 0),
      ],
      loop: loop
        ? { vlan: loop.vlan ?? 1, ports: loop.ports, durationMs: null }
        : this.findings.loop?.durationMs
          ? this.findings.loop
          : null,
      strandsUsers:
        this.findings.strandsUsers ||
        (isCutOff && step?.probes.some(({ reachable, connected }) => !reachable && connected) === true),
      reasons,
    };
  }

  private ranked(): Outage[][] {
    const outages = new Map(this.findings.outages);
    return [...this.replay.users.keys()].map((index) => outages.get(index) ?? []);
  }

  private intervalMs(runtime: RuntimeName): number {
    const { lab, users } = this.replay;
    const probes = [...users.values()].reduce((sum, { gateways }) => sum + gateways.length, 0);
    const outageMs = longestReturnMs(this.ranked());
    const runMs = this.faultMs + 2 * this.findings.overMs;
    // While no bridge knows where its target is, a probe floods every link.
    const frames = probes * (HOPS_PER_ROUND_TRIP * runMs + lab.links.length * (outageMs ?? this.findings.overMs));
    const loadMs =
      runtime === 'sim' ? frames / MOST_FRAMES_PER_PLAY : (probes * lab.links.length) / MOST_FLOODED_FRAMES_PER_MS;
    const leastMs = Math.max(loadMs, Math.min(100, RESOLUTION * (outageMs ?? Infinity)));
    return INTERVALS_MS.find((intervalMs) => intervalMs >= leastMs) ?? 1000;
  }

  private folderName(runtime: RuntimeName): string {
    return `${this.place?.name}${runtime === 'sim' ? '' : `-${runtime}`}`;
  }
}

function hasLastingLoop({ result }: Partial<Play>): boolean {
  return result?.steps[1]?.loopDetails.some(({ ended }) => !ended) ?? false;
}

/** The longest outage of those who come back. Null if some are out, and none of them does. */
function longestReturnMs(all: readonly Outage[][]): number | null {
  const lengthsMs = all.map(longestMs);
  const mostMs = lengthsMs.reduce<number>((most, each) => Math.max(most, each ?? 0), 0);
  return mostMs === 0 && lengthsMs.includes(null) ? null : Math.round(mostMs * 1000) / 1000;
}

function harmOf(play: Pick<Play, 'outages'>, loops = hasLastingLoop(play)): number[] {
  const lengthsMs = play.outages.map(longestMs);
  const sumMs = lengthsMs.reduce<number>((sum, each) => sum + (each ?? 0), 0);
  return [Number(loops), lengthsMs.filter((each) => each === null).length, sumMs];
}

function compareHarm(one: number[], other: number[]): number {
  return one.map((figure, index) => figure - (other[index] ?? 0)).find(Boolean) ?? 0;
}

function textOf(all: readonly Outage[][], loops: boolean): string {
  if (loops) return 'a lasting loop';
  const groups = (amount: number): string => `${amount} ${amount === 1 ? 'group' : 'groups'} of users`;
  const cutOff = all.filter((outages) => longestMs(outages) === null).length;
  const out = all.filter((outages) => longestMs(outages)).length;
  const parts = [
    cutOff > 0 && `${groups(cutOff)} cut off`,
    out > 0 && `${groups(out)} out for up to ${outageText(longestReturnMs(all) ?? 0)}`,
  ];
  return parts.filter(Boolean).join(' and ') || 'nobody out';
}
