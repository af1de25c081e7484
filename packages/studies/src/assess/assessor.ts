// Estimates the impact of faults on the whole network, by adding up their impact on each slice. A slice is a set of
// VLANs that no other VLAN can affect, with the bridges and links that carry them. A user is identified by the index of
// its group in `Plan.users`.
import { setImmediate } from 'node:timers/promises';
import { messageOf } from '@stplab/errors';
import type { Outage } from '@stplab/measure';
import type { SingleFault } from '../single-faults.ts';
import { hostPorts } from './host-ports.ts';
import type { Plan } from './plan.ts';
import { sliceOf } from './slice.ts';
import { SliceAssessor, type SliceBaseline, type SliceImpact } from './slice-assessor.ts';

/**
 * A thread keeps booted slices in memory up to this total number of spanning tree ports, which takes about 600 MB. Any
 * further slices are booted again for each batch.
 */
const MAX_PORTS_KEPT = 24_000;
const YIELD_EVERY_MS = 100;
/** The most phrases that the explanation of one fault may have. */
const MAX_REASONS = 3;

/** The state of the whole network before any fault. */
export interface Baseline extends Omit<SliceBaseline, 'problem'> {
  /** A description of each loop, or tree that never settles, that exists although nothing has failed. */
  problems: string[];
  /** Whether all slices stay booted in memory. If so, small batches of faults cost nothing extra. */
  fitsInMemory: boolean;
}

/** The impact of one fault on the whole network. */
export interface FaultImpact extends Pick<
  SliceImpact,
  'settled' | 'stableAfterMs' | 'restoreOutages' | 'ties' | 'uncertainVlans' | 'takeoverPort'
> {
  /** The index of the fault in the plan. */
  fault: number;
  outages: [user: number, outages: Outage[]][];
  loop: Omit<NonNullable<SliceImpact['loop']>, 'reason'> | null;
  /** Whether some user never recovers although the cabling still offers a path. */
  cutOffDespitePath: boolean;
  /** The reasons that some users never recover. The two lists of reasons have at most three entries between them. */
  permanentReasons: string[];
  /** The reasons that the longest temporary outage lasts as long as it does. */
  temporaryReasons: string[];
  /** The error message, if running the fault threw an error. */
  crash?: string;
}

/** One slice of the network. `bootedAssessor` is null if the booted slice did not fit in memory. */
interface SliceHandle {
  boot(): SliceAssessor;
  isAffectedBy(fault: SingleFault): boolean;
  bootedAssessor: SliceAssessor | null;
}

/** Assesses a plan's faults in one thread. Each fault is run only in the slices that it affects. */
export class Assessor {
  private readonly slices: SliceHandle[] = [];
  private lastYieldMs = performance.now();

  constructor(
    private readonly plan: Plan,
    private readonly signal: AbortSignal,
  ) {}

  /** Boots every slice, and returns the state of the network before any fault. Returns null if it is interrupted. */
  async boot(): Promise<Baseline | null> {
    const { plan } = this;
    const allHostPorts = hostPorts(plan.lab);
    const baseline: Baseline = { faultMs: 0, unservedUsers: [], problems: [], ties: [], fitsInMemory: true };
    let portsKept = 0;
    for (const set of plan.vlanSets) {
      if (await this.isInterrupted()) return null;
      const buildSlice = (): ReturnType<typeof sliceOf> =>
        sliceOf(plan.lab, allHostPorts, set, plan.vlanSets.length === 1);
      const slice = buildSlice();
      const assessor = new SliceAssessor(plan, slice);
      const { faultMs, unservedUsers, problem, ties } = assessor.baseline;
      const [links, bridges] = [new Set(slice.links.keys()), new Set(slice.lab.bridges.map(({ name }) => name))];
      portsKept += 2 * links.size + bridges.size;
      baseline.fitsInMemory = portsKept <= MAX_PORTS_KEPT || plan.vlanSets.length === 1;
      this.slices.push({
        boot: () => new SliceAssessor(plan, buildSlice()),
        // A problem that exists before any fault also exists during every fault, so such a slice always takes part.
        isAffectedBy: (fault) =>
          problem !== null || ('bridge' in fault ? bridges.has(fault.bridge) : links.has(fault.link)),
        bootedAssessor: baseline.fitsInMemory ? assessor : null,
      });
      baseline.faultMs = Math.max(baseline.faultMs, faultMs);
      baseline.unservedUsers.push(...unservedUsers);
      baseline.ties.push(...ties);
      if (problem) baseline.problems.push(problem);
    }
    return { ...baseline, ties: [...new Set(baseline.ties)], problems: [...new Set(baseline.problems)] };
  }

  /** Returns the impact of the faults with these indexes in the plan, or an empty list if it is interrupted. */
  async assess(indexes: readonly number[]): Promise<FaultImpact[]> {
    const tallies = indexes.map((index) => new ImpactTally(index));
    for (const handle of this.slices) {
      let assessor = handle.bootedAssessor;
      for (const tally of tallies) {
        const fault = this.plan.faults[tally.impact.fault];
        if (!fault || !handle.isAffectedBy(fault)) continue;
        if (await this.isInterrupted()) return [];
        try {
          for (const sliceImpact of (assessor ??= handle.boot()).assess(fault)) tally.add(sliceImpact);
        } catch (error) {
          // The next fault starts from the saved snapshot, so the failed run cannot affect it.
          tally.impact.crash ??= messageOf(error);
        }
      }
    }
    return tallies.map((tally) => tally.total());
  }

  /** Lets the event loop run now and then, so that an abort can arrive. Returns whether the work has been aborted. */
  private async isInterrupted(): Promise<boolean> {
    if (performance.now() - this.lastYieldMs >= YIELD_EVERY_MS) {
      await setImmediate();
      this.lastYieldMs = performance.now();
    }
    return this.signal.aborted;
  }
}

/** Combines the impact of one fault on each slice into its impact on the whole network. */
class ImpactTally {
  readonly impact: FaultImpact;
  private loop: SliceImpact['loop'] = null;
  private cutOff: SliceImpact['cutOff'] = null;
  private longest: SliceImpact['longestTemporaryOutage'] = null;

  constructor(fault: number) {
    const emptyImpact = {
      outages: [],
      ties: [],
      uncertainVlans: [],
      takeoverPort: null,
      loop: null,
      cutOffDespitePath: false,
    };
    this.impact = {
      fault,
      settled: true,
      stableAfterMs: 0,
      restoreOutages: new Map(),
      permanentReasons: [],
      temporaryReasons: [],
      ...emptyImpact,
    };
  }

  add({
    settled,
    stableAfterMs,
    restoreOutages,
    outages,
    ties,
    loop,
    cutOff,
    longestTemporaryOutage,
    ...sliceImpact
  }: SliceImpact): void {
    const { impact } = this;
    impact.uncertainVlans.push(...sliceImpact.uncertainVlans);
    impact.takeoverPort ??= sliceImpact.takeoverPort;
    impact.settled &&= settled;
    impact.stableAfterMs = Math.max(impact.stableAfterMs, stableAfterMs);
    for (const [vlan, outageMs] of restoreOutages) impact.restoreOutages.set(vlan, outageMs);
    for (const outage of outages) impact.outages.push(outage);
    impact.ties = [...new Set([...impact.ties, ...ties])];
    if (loop && (!this.loop || (loop.durationMs ?? Infinity) > (this.loop.durationMs ?? Infinity))) this.loop = loop;
    if (cutOff && (!this.cutOff || (cutOff.hasPath && !this.cutOff.hasPath))) this.cutOff = cutOff;
    if (longestTemporaryOutage && longestTemporaryOutage.durationMs > (this.longest?.durationMs ?? 0))
      this.longest = longestTemporaryOutage;
  }

  total(): FaultImpact {
    const { impact, loop, cutOff, longest } = this;
    const permanentReasons = [
      ...(loop?.durationMs === null ? [loop.reason] : []),
      ...(impact.settled ? [] : ['ports keep changing state']),
      ...(cutOff ? [cutOff.reason] : []),
    ];
    const phrasesLeft = MAX_REASONS - permanentReasons.length;
    // An explanation of only one phrase would just repeat the length of the outage, so it is left out.
    const hasRoomToExplain = longest && phrasesLeft > 1 && (permanentReasons.length === 0 || longest.durationMs >= 1);
    const temporaryReasons = hasRoomToExplain ? longest.explain(phrasesLeft) : [];
    const { vlan = 0, ports = [], durationMs = null } = loop ?? {};
    return {
      ...impact,
      permanentReasons,
      temporaryReasons,
      loop: loop && { vlan, ports, durationMs },
      cutOffDespitePath: cutOff?.hasPath ?? false,
    };
  }
}
