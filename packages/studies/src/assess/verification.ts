// The estimate is the outages that were computed from the bridges' events, without probes. A replay measures the same
// outages with probes. A phase is the point in the hello interval at which the fault is applied.
import { join } from 'node:path';
import { type Measurement, type Outage, outageText, resolutionOf, roundMs } from '@stplab/measure';
import type { PerformTask } from '../tasks.ts';
import type { FaultImpact } from './assessor.ts';
import { longestMs } from './outages.ts';
import { compareFigures } from './ranking.ts';
import {
  type CompletedRun,
  hasPermanentLoop,
  isWithin,
  longestRecoveredMs,
  type Replay,
  type ReplayRuntime,
} from './replay.ts';

/** At how many phases of the hello timer a fault is run on each runtime. Phase 0 is the one that the estimate used. */
export const HELLO_PHASE_COUNT: Record<ReplayRuntime, number> = { sim: 4, process: 1 };

/** The extra time that a real machine may add to a failover, on top of the protocol's timers. */
const WALL_SLACK_MS = 100;

/**
 * Verifies one of the worst faults: runs it again with probes at several phases of the hello timer, and compares the
 * measured outages with the estimate.
 */
export class Verification {
  readonly measured: Measurement[] = [];
  /** A sentence that says how the probes disagreed with the estimate, or null if they agreed. */
  correction: string | null = null;
  /** The fault's impact. Where the probes disagreed with the estimate, it holds the measured figures. */
  impact: FaultImpact;
  private readonly runs: Record<ReplayRuntime, (CompletedRun | null)[]> = { sim: [], process: [] };

  constructor(
    readonly replay: Replay,
    private readonly helloMs: number,
    /** The assessment's folder and the name of this fault's run folder in it, or null if no files are written. */
    private readonly folder: { parent: string; name: string } | null,
  ) {
    this.impact = replay.impact;
  }

  async run(perform: PerformTask, runtime: ReplayRuntime, phase: number): Promise<void> {
    const out = this.folder && phase === 0 ? join(this.folder.parent, this.folderName(runtime)) : undefined;
    this.runs[runtime][phase] = await this.replay.run(
      perform,
      runtime,
      (phase * this.helloMs) / HELLO_PHASE_COUNT.sim,
      out,
    );
  }

  /**
   * Compares the probes with the estimate, and records the measurement and any correction. Call it after all runs on
   * this runtime have ended.
   */
  conclude(runtime: ReplayRuntime): void {
    const { replay } = this;
    const [first] = this.runs[runtime];
    if (!first) return;
    const runs = this.runs[runtime].filter((run) => run !== null);
    const outages = new Map(this.impact.outages);
    const estimatedOutages = [...replay.replayLab.users.keys()].map((index) => outages.get(index) ?? []);
    const expectsPermanentLoop = this.impact.loop?.durationMs === null;
    const intervalMs = runs
      .flatMap(({ result }) => result.steps[1]?.probes ?? [])
      .reduce((most, probe) => Math.max(most, resolutionOf(probe)), replay.intervalMs(runtime));
    const slackMs = 2 * replay.slackMs(runtime) + (runtime === 'sim' ? 0 : WALL_SLACK_MS);
    const differs = (run: CompletedRun): boolean =>
      hasPermanentLoop(run.result) !== expectsPermanentLoop ||
      run.outages.some((measuredOutages, index) => {
        const expectedMs = longestMs(estimatedOutages[index] ?? []);
        // At another phase, an outage that waits for a timer can differ by up to one hello time.
        const isSamePhase = runtime === 'sim' && run === first;
        return !isWithin(slackMs + (isSamePhase ? 0 : this.helloMs), longestMs(measuredOutages), expectedMs);
      });
    const severityOfRun = (run: CompletedRun): number[] => severityOf(run.outages, hasPermanentLoop(run.result));
    const [worst = first] = runs.toSorted((one, other) => compareFigures(severityOfRun(other), severityOfRun(one)));
    const isWorse =
      differs(worst) && compareFigures(severityOfRun(worst), severityOf(estimatedOutages, expectsPermanentLoop)) > 0;
    const agrees = !differs(first) && !isWorse;
    const figuresMs = runs.flatMap((run) => longestRecoveredMs(run.outages) ?? []).map(roundMs);
    this.measured.push({
      runtime,
      minMs: figuresMs.length > 0 ? Math.min(...figuresMs) : null,
      maxMs: figuresMs.length > 0 ? Math.max(...figuresMs) : null,
      plays: runs.length,
      intervalMs,
      vlans: replay.replayLab.vlans,
      agrees,
      ...(this.folder && { folder: this.folderName(runtime) }),
    });
    if (agrees) return;

    const where =
      runtime === 'process'
        ? 'on real processes'
        : `in simulation${worst === first ? '' : ', at another phase of the hello timer,'}`;
    const sentence = `Probes ${where} found ${this.greatestDifference(differs(worst) ? worst : first, estimatedOutages)}.`;
    // Real processes may have won a race by luck, so a better result there does not replace the one from the
    // simulation.
    if (runtime === 'process' && !isWorse) this.correction = `${sentence} The worse figures are kept.`;
    else {
      this.correction = `${sentence} The measured figures are shown for the VLANs that were probed.`;
      this.impact = replay.correctedImpact(worst, replay.slackMs(runtime), this.impact);
    }
  }

  /** Describes the largest difference between the run and the estimate, in a phrase that follows "Probes found". */
  private greatestDifference(run: CompletedRun, estimatedOutages: readonly Outage[][]): string {
    const loops = hasPermanentLoop(run.result);
    if (loops !== (this.impact.loop?.durationMs === null)) {
      return loops
        ? 'a permanent loop that the estimate did not have'
        : 'no permanent loop, although the estimate had one';
    }
    const pairs = [...this.replay.replayLab.users.values()].map(({ bridge, vlan }, index) => {
      const [measuredMs, estimatedMs] = [longestMs(run.outages[index] ?? []), longestMs(estimatedOutages[index] ?? [])];
      const text = `the users of VLAN ${vlan} on ${bridge} ${outagePhrase(measuredMs)}, although the estimate was that they would be ${outagePhrase(estimatedMs)}`;
      return { text, differenceMs: Math.abs((measuredMs ?? Number.MAX_VALUE) - (estimatedMs ?? Number.MAX_VALUE)) };
    });
    return pairs.reduce((most, pair) => (pair.differenceMs > most.differenceMs ? pair : most)).text;
  }

  private folderName(runtime: ReplayRuntime): string {
    return `${this.folder?.name}${runtime === 'sim' ? '' : `-${runtime}`}`;
  }
}

/** Returns figures to compare in order: whether there is a permanent loop, the groups cut off, and the total outage. */
function severityOf(all: readonly Outage[][], loops: boolean): number[] {
  const lengthsMs = all.map(longestMs);
  const sumMs = lengthsMs.reduce<number>((sum, each) => sum + (each ?? 0), 0);
  return [Number(loops), lengthsMs.filter((each) => each === null).length, sumMs];
}

function outagePhrase(outageMs: number | null): string {
  if (outageMs === null) return 'cut off';
  return outageMs === 0 ? 'unaffected' : `out for ${outageText(outageMs)}`;
}
