import { setImmediate } from 'node:timers/promises';
import { messageOf } from '@stplab/errors';
import type { Outage } from '@stplab/measure';
import type { SingleFault } from '../single-faults.ts';
import { hostPorts } from './host-ports.ts';
import type { Plan } from './plan.ts';
import { sliceOf } from './slice.ts';
import { type AtRest, type Harm, SliceAssessor } from './slice-assessor.ts';

/** A thread keeps booted slices up to this many ports in trees, which is about 600 MB. The rest boot for each batch. */
const MOST_PORTS_KEPT = 24_000;
const YIELD_EVERY_MS = 100;
const MOST_PARTS = 3;

/** How the whole network stands before any fault. */
export interface Baseline extends Omit<AtRest, 'trouble'> {
  troubles: string[];
  /** Whether every slice stays booted, so that small batches of faults cost nothing extra. */
  fitsInMemory: boolean;
}

/** What one fault does to the whole network. */
export interface Findings extends Pick<
  Harm,
  'settled' | 'overMs' | 'restoreOutages' | 'ties' | 'doubtfulVlans' | 'takeover'
> {
  /** Its index in the plan. */
  fault: number;
  outages: [user: number, outages: Outage[]][];
  loop: Omit<NonNullable<Harm['loop']>, 'reason'> | null;
  /** Some user is cut off although the cables leave a path. */
  strandsUsers: boolean;
  /** Why some users never come back, and why the longest outage that ends is so long. Three in all, at most. */
  lastingReasons: string[];
  passingReasons: string[];
  /** The error, if a run of the fault threw one. */
  crash?: string;
}

interface Entry {
  boot(): SliceAssessor;
  isTouchedBy(fault: SingleFault): boolean;
  kept: SliceAssessor | null;
}

/** Assesses a plan's faults in one thread. Each fault is played only in the slices that it touches. */
export class Assessor {
  private readonly entries: Entry[] = [];
  private lastYieldMs = performance.now();

  constructor(
    private readonly plan: Plan,
    private readonly signal: AbortSignal,
  ) {}

  /** Null if it was interrupted. */
  async boot(): Promise<Baseline | null> {
    const { plan } = this;
    const places = hostPorts(plan.lab);
    const baseline: Baseline = { faultMs: 0, stranded: [], troubles: [], ties: [], fitsInMemory: true };
    let portsKept = 0;
    for (const set of plan.sets) {
      if (await this.isInterrupted()) return null;
      const cut = (): ReturnType<typeof sliceOf> => sliceOf(plan.lab, places, set, plan.sets.length === 1);
      const slice = cut();
      const assessor = new SliceAssessor(plan, slice);
      const { faultMs, stranded, trouble, ties } = assessor.atRest;
      const [links, bridges] = [new Set(slice.links.keys()), new Set(slice.lab.bridges.map(({ name }) => name))];
      portsKept += 2 * links.size + bridges.size;
      baseline.fitsInMemory = portsKept <= MOST_PORTS_KEPT || plan.sets.length === 1;
      this.entries.push({
        boot: () => new SliceAssessor(plan, cut()),
        // Trouble that is there before any fault goes on through every one.
        isTouchedBy: (fault) =>
          trouble !== null || ('bridge' in fault ? bridges.has(fault.bridge) : links.has(fault.link)),
        kept: baseline.fitsInMemory ? assessor : null,
      });
      baseline.faultMs = Math.max(baseline.faultMs, faultMs);
      baseline.stranded.push(...stranded);
      baseline.ties.push(...ties);
      if (trouble) baseline.troubles.push(trouble);
    }
    return { ...baseline, ties: [...new Set(baseline.ties)], troubles: [...new Set(baseline.troubles)] };
  }

  /** Empty if it was interrupted. */
  async assess(indexes: readonly number[]): Promise<Findings[]> {
    const tallies = indexes.map((index) => new Tally(index));
    for (const entry of this.entries) {
      let assessor = entry.kept;
      for (const tally of tallies) {
        const fault = this.plan.faults[tally.findings.fault];
        if (!fault || !entry.isTouchedBy(fault)) continue;
        if (await this.isInterrupted()) return [];
        try {
          for (const harm of (assessor ??= entry.boot()).assess(fault)) tally.add(harm);
        } catch (error) {
          // The next fault starts from the saved state, so nothing of this run is left.
          tally.findings.crash ??= messageOf(error);
        }
      }
    }
    return tallies.map((tally) => tally.conclude());
  }

  private async isInterrupted(): Promise<boolean> {
    if (performance.now() - this.lastYieldMs >= YIELD_EVERY_MS) {
      await setImmediate();
      this.lastYieldMs = performance.now();
    }
    return this.signal.aborted;
  }
}

/** Adds up the harm that one fault does in each slice. */
class Tally {
  readonly findings: Findings;
  private loop: Harm['loop'] = null;
  private cutOff: Harm['cutOff'] = null;
  private longest: Harm['longest'] = null;

  constructor(fault: number) {
    const nothing = { outages: [], ties: [], doubtfulVlans: [], takeover: null, loop: null, strandsUsers: false };
    this.findings = {
      fault,
      settled: true,
      overMs: 0,
      restoreOutages: new Map(),
      lastingReasons: [],
      passingReasons: [],
      ...nothing,
    };
  }

  add({ settled, overMs, restoreOutages, outages, ties, loop, cutOff, longest, ...harm }: Harm): void {
    const { findings } = this;
    findings.doubtfulVlans.push(...harm.doubtfulVlans);
    findings.takeover ??= harm.takeover;
    findings.settled &&= settled;
    findings.overMs = Math.max(findings.overMs, overMs);
    for (const [vlan, outageMs] of restoreOutages) findings.restoreOutages.set(vlan, outageMs);
    for (const outage of outages) findings.outages.push(outage);
    findings.ties = [...new Set([...findings.ties, ...ties])];
    if (loop && (!this.loop || (loop.durationMs ?? Infinity) > (this.loop.durationMs ?? Infinity))) this.loop = loop;
    if (cutOff && (!this.cutOff || (cutOff.hasPath && !this.cutOff.hasPath))) this.cutOff = cutOff;
    if (longest && longest.durationMs > (this.longest?.durationMs ?? 0)) this.longest = longest;
  }

  conclude(): Findings {
    const { findings, loop, cutOff, longest } = this;
    const lastingReasons = [
      ...(loop?.durationMs === null ? [loop.reason] : []),
      ...(findings.settled ? [] : ['ports go on changing']),
      ...(cutOff ? [cutOff.reason] : []),
    ];
    const room = MOST_PARTS - lastingReasons.length;
    // One part alone could only repeat the length of the outage.
    const isTold = longest && room > 1 && (lastingReasons.length === 0 || longest.durationMs >= 1);
    const passingReasons = isTold ? longest.explain(room) : [];
    const { vlan = 0, ports = [], durationMs = null } = loop ?? {};
    return {
      ...findings,
      lastingReasons,
      passingReasons,
      loop: loop && { vlan, ports, durationMs },
      strandsUsers: cutOff?.hasPath ?? false,
    };
  }
}
