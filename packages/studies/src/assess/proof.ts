import { join } from 'node:path';
import { type Measurement, type Outage, outageText, resolutionOf, roundMs } from '@stplab/measure';
import type { Perform } from '../tasks.ts';
import type { Findings } from './assessor.ts';
import { longestMs } from './outages.ts';
import { compareFigures } from './ranking.ts';
import { hasLastingLoop, isWithin, longestReturnMs, type Play, type Replay, type ReplayRuntime } from './replay.ts';

/** The ranking's own phase comes first. Real processes play only that. */
export const PHASES: Record<ReplayRuntime, number> = { sim: 4, process: 1 };

/** What a machine may add to a failover, beyond what any timer sets. */
const WALL_SLACK_MS = 100;

/** Plays one of the worst faults again at several phases of the hello timer, and holds the ranking to the probes. */
export class Proof {
  readonly measured: Measurement[] = [];
  correction: string | null = null;
  /** The probes' own, where they have disagreed. */
  findings: Findings;
  private readonly plays: Record<ReplayRuntime, (Play | null)[]> = { sim: [], process: [] };

  constructor(
    readonly replay: Replay,
    private readonly helloMs: number,
    /** The assessment's folder, and the name of this fault's run folder in it. */
    private readonly place: { parent: string; name: string } | null,
  ) {
    this.findings = replay.findings;
  }

  async play(perform: Perform, runtime: ReplayRuntime, phase: number): Promise<void> {
    const out = this.place && phase === 0 ? join(this.place.parent, this.folderName(runtime)) : undefined;
    this.plays[runtime][phase] = await this.replay.play(perform, runtime, (phase * this.helloMs) / PHASES.sim, out);
  }

  /** Call once a runtime's plays are over. */
  conclude(runtime: ReplayRuntime): void {
    const { replay } = this;
    const [first] = this.plays[runtime];
    if (!first) return;
    const plays = this.plays[runtime].filter((play) => play !== null);
    const outages = new Map(this.findings.outages);
    const ranked = [...replay.part.users.keys()].map((index) => outages.get(index) ?? []);
    const rankedLoop = this.findings.loop?.durationMs === null;
    const intervalMs = plays
      .flatMap(({ result }) => result.steps[1]?.probes ?? [])
      .reduce((most, probe) => Math.max(most, resolutionOf(probe)), replay.intervalMs(runtime));
    const slackMs = 2 * replay.slackMs(runtime) + (runtime === 'sim' ? 0 : WALL_SLACK_MS);
    const differs = (play: Play): boolean =>
      hasLastingLoop(play.result) !== rankedLoop ||
      play.outages.some((found, index) => {
        const expectedMs = longestMs(ranked[index] ?? []);
        // At another phase, an outage that waits for a timer moves by up to a hello time.
        const isSamePhase = runtime === 'sim' && play === first;
        return !isWithin(slackMs + (isSamePhase ? 0 : this.helloMs), longestMs(found), expectedMs);
      });
    const harmOfPlay = (play: Play): number[] => harmOf(play.outages, hasLastingLoop(play.result));
    const [worst = first] = plays.toSorted((one, other) => compareFigures(harmOfPlay(other), harmOfPlay(one)));
    const isWorse = differs(worst) && compareFigures(harmOfPlay(worst), harmOf(ranked, rankedLoop)) > 0;
    const agrees = !differs(first) && !isWorse;
    const figuresMs = plays.flatMap((play) => longestReturnMs(play.outages) ?? []).map(roundMs);
    this.measured.push({
      runtime,
      minMs: figuresMs.length > 0 ? Math.min(...figuresMs) : null,
      maxMs: figuresMs.length > 0 ? Math.max(...figuresMs) : null,
      plays: plays.length,
      intervalMs,
      vlans: replay.part.vlans,
      agrees,
      ...(this.place && { folder: this.folderName(runtime) }),
    });
    if (agrees) return;

    const where =
      runtime === 'process'
        ? 'on real processes'
        : `in simulation${worst === first ? '' : ', at another phase of the hello timer,'}`;
    const said = `Probes ${where} found ${this.greatestDifference(differs(worst) ? worst : first, ranked)}.`;
    // A race that real processes happened to win does not undo what the probes saw under sim.
    if (runtime === 'process' && !isWorse) this.correction = `${said} The figures stay those of the worse run.`;
    else {
      this.correction = `${said} The figures for the VLANs that were played are now the probes'.`;
      this.findings = replay.corrected(worst, replay.slackMs(runtime), this.findings);
    }
  }

  private greatestDifference(play: Play, ranked: readonly Outage[][]): string {
    const loops = hasLastingLoop(play.result);
    if (loops !== (this.findings.loop?.durationMs === null)) {
      return loops ? 'a lasting loop, which the ranking did not have' : 'no lasting loop, where the ranking had one';
    }
    const pairs = [...this.replay.part.users.values()].map(({ bridge, vlan }, index) => {
      const [foundMs, rankedMs] = [longestMs(play.outages[index] ?? []), longestMs(ranked[index] ?? [])];
      const text = `the users of VLAN ${vlan} on ${bridge} ${textOf(foundMs)}, where the ranking had them ${textOf(rankedMs)}`;
      return { text, gapMs: Math.abs((foundMs ?? Number.MAX_VALUE) - (rankedMs ?? Number.MAX_VALUE)) };
    });
    return pairs.reduce((most, pair) => (pair.gapMs > most.gapMs ? pair : most)).text;
  }

  private folderName(runtime: ReplayRuntime): string {
    return `${this.place?.name}${runtime === 'sim' ? '' : `-${runtime}`}`;
  }
}

function harmOf(all: readonly Outage[][], loops: boolean): number[] {
  const lengthsMs = all.map(longestMs);
  const sumMs = lengthsMs.reduce<number>((sum, each) => sum + (each ?? 0), 0);
  return [Number(loops), lengthsMs.filter((each) => each === null).length, sumMs];
}

function textOf(outageMs: number | null): string {
  if (outageMs === null) return 'cut off';
  return outageMs === 0 ? 'served throughout' : `out for ${outageText(outageMs)}`;
}
