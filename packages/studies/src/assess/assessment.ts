// Runs the stages that assess.ts lists. A fault's estimate is the outages that are computed from the bridges' events,
// without probes. A replay runs the fault again in a full lab, and measures those outages with probes. A slice is a set
// of VLANs that no other VLAN can affect, with the bridges and links that carry them.
import { type AssessedFault, labTimes, stepTitle } from '@stplab/measure';
import { jobsFor } from '../capacity.ts';
import type { SingleFault } from '../single-faults.ts';
import { folderName, type Study, type StudyHooks } from '../study.ts';
import type { PerformTask } from '../tasks.ts';
import { type PoolOptions, runInPool } from '../worker-pool.ts';
import type { Baseline, FaultImpact } from './assessor.ts';
import { FaultFigures } from './figures.ts';
import { longestMs, longestOf } from './outages.ts';
import type { Plan } from './plan.ts';
import { worstFirst } from './ranking.ts';
import { isWithin, Replay, type ReplayRuntime } from './replay.ts';
import { replayLabFor } from './replay-lab.ts';
import { HELLO_PHASE_COUNT, Verification } from './verification.ts';
import { linksBetweenSwitches } from './vlan-sets.ts';

/**
 * The faults are split into at least this many batches, so that every thread stays busy and Ctrl-C loses little work.
 */
const MIN_BATCHES = 100;
const MAX_FAULTS_PER_BATCH = 10;
/** If the slices do not fit in memory, every batch must boot them again, so each worker gets only this many batches. */
const BATCHES_PER_JOB_WHEN_BOOTING = 8;
/**
 * When probes correct a fault's figures, other faults can move in among the worst, and those are then verified too.
 * This limits how often that repeats.
 */
const MAX_VERIFICATION_ROUNDS = 3;
/**
 * Limits the runs that probe uncertain VLANs (those whose address tables cannot be worked out from events). The number
 * of runs is at most this budget divided by the number of links, which in a small network is enough for every such
 * VLAN.
 */
const UNCERTAIN_RUN_BUDGET = 800;

/** A fault, with everything that is known about it so far. */
interface FaultRecord {
  fault: SingleFault;
  impact: FaultImpact;
  figures: AssessedFault;
  verification?: Verification;
}

/** Runs the stages of an assessment. A stage that is interrupted keeps the results that it has so far. */
export class Assessment {
  /** The state of the network before any fault. It is null until the slices have booted. */
  baseline: Baseline | null = null;
  /** The faults that have been assessed, worst first. */
  readonly records: FaultRecord[] = [];
  private readonly figures: FaultFigures;
  private verificationCount = 0;

  constructor(
    private readonly plan: Plan,
    private readonly study: Study,
    private readonly hooks: StudyHooks,
  ) {
    this.figures = new FaultFigures(plan);
  }

  /**
   * Estimates the impact of every fault from the bridges' events, without probes, and sorts the faults, worst first.
   */
  async estimateAll(jobs: number): Promise<void> {
    const { plan, study, records } = this;
    const total = plan.faults.length;
    const progress = (): void => this.hooks.onProgress?.({ phase: 'assessing', done: records.length, total });
    const order = likelyWorstFirst(plan);
    let nextBatch = 0;
    progress();
    const assessBatches = async (_worker: unknown, perform: PerformTask): Promise<void> => {
      const baseline = await perform('bootSlices', plan);
      if (!baseline) return;
      this.baseline = baseline;
      const smallBatches = Math.max(MIN_BATCHES, Math.ceil(total / MAX_FAULTS_PER_BATCH));
      const batches = Math.min(total, baseline.fitsInMemory ? smallBatches : jobs * BATCHES_PER_JOB_WHEN_BOOTING);
      while (nextBatch < batches && !study.pool.signal?.aborted) {
        // Each batch takes faults from all over the network, so that batches take similar times and the time left can
        // be estimated.
        const batch = nextBatch++;
        const indexes = order.filter((_index, position) => position % batches === batch);
        for (const impact of await perform('assessFaults', indexes)) {
          const fault = plan.faults[impact.fault];
          if (fault) records.push({ fault, impact, figures: this.figures.of(fault, impact) });
        }
        progress();
      }
    };
    await runInPool(Array.from({ length: jobs }), { ...study.pool, jobs }, assessBatches);
    this.sort();
  }

  /** Runs faults again with probes in the VLANs whose address tables cannot be worked out from events, worst first. */
  async probeUncertainVlans(): Promise<void> {
    const runs: { record: FaultRecord; replay: Replay }[] = [];
    const maxRuns = Math.ceil(UNCERTAIN_RUN_BUDGET / Math.max(1, linksBetweenSwitches(this.plan.lab).length));
    // The queue grows during the loop: if a fault's VLANs do not all fit in one run, the fault is queued again with the
    // VLANs that remain.
    const queue = this.records.map((record) => ({ record, vlans: uncertainVlansWorstFirst(this.plan, record.impact) }));
    for (const { record, vlans } of queue) {
      if (vlans.length === 0 || record.impact.crash !== undefined || runs.length === maxRuns) continue;
      const replay = this.replayOf(record, vlans);
      runs.push({ record, replay });
      queue.push({ record, vlans: vlans.filter((vlan) => !replay.replayLab.vlans.includes(vlan)) });
    }
    const replayRuns = new Map<Replay, Awaited<ReturnType<Replay['run']>>>();
    await this.runWithProgress(
      'checking uncertain outages with probes',
      runs,
      this.study.pool,
      async ({ replay }, perform) => {
        replayRuns.set(replay, await replay.run(perform, 'sim', 0));
      },
    );
    for (const { record, replay } of runs) {
      const run = replayRuns.get(replay);
      if (!run) continue;
      const slackMs = replay.slackMs('sim');
      const impact = replay.correctedImpact(run, slackMs, record.impact);
      const otherVlanOutages = [...impact.restoreOutages].filter(([vlan]) => !replay.replayLab.vlans.includes(vlan));
      const probedVlanOutages = [...impact.restoreOutages].filter(([vlan]) => replay.replayLab.vlans.includes(vlan));
      const [vlan = 0] = replay.replayLab.vlans;
      const probesAgree = isWithin(
        slackMs,
        run.restoreOutageMs,
        longestOf(probedVlanOutages.map(([, outageMs]) => outageMs)),
      );
      this.update(
        record,
        probesAgree
          ? impact
          : { ...impact, restoreOutages: new Map([...otherVlanOutages, [vlan, run.restoreOutageMs]]) },
      );
    }
    this.sort();
  }

  /**
   * Runs the worst faults again in full simulated labs with probes, and corrects their figures where the probes
   * disagree.
   */
  async verify(top: number): Promise<void> {
    const { plan, study } = this;
    for (let round = 0; round < MAX_VERIFICATION_ROUNDS && !study.pool.signal?.aborted; round++) {
      const unverified = this.records
        .slice(0, top)
        .filter(({ verification, impact }) => !verification && impact.crash === undefined);
      for (const record of unverified) {
        const name = folderName(stepTitle(record.figures), this.verificationCount++, top);
        const folder = study.folder === null ? null : { parent: study.folder, name };
        record.verification = new Verification(this.replayOf(record), labTimes(plan.lab).helloMs, folder);
      }
      await this.run('verifying the worst failures with probes', unverified, 'sim', study.pool);
    }
  }

  /** Runs the worst faults again on real processes. */
  async confirm(top: number): Promise<void> {
    const worst = this.records.slice(0, top).filter(({ verification }) => verification);
    const jobLimits = worst.flatMap(({ verification }) =>
      verification ? jobsFor(verification.replay.replayLab.lab, 'process', undefined) : [],
    );
    const pool = { ...this.study.pool, runtime: 'process', jobs: Math.min(...jobLimits) } as const;
    await this.run('confirming on real processes', worst, 'process', pool);
  }

  /** Prepares a replay of the fault. It probes VLANs from `vlans` if that is given, or else the most affected ones. */
  private replayOf({ fault, impact }: FaultRecord, vlans?: readonly number[]): Replay {
    const { plan, baseline } = this;
    const replayLab = replayLabFor(plan, new Set(baseline?.unservedUsers), fault, impact, vlans);
    return new Replay(plan, impact, replayLab, baseline?.faultMs ?? 0);
  }

  /** Runs these faults with probes at each phase of the hello timer, and then updates their figures. */
  private async run(title: string, records: FaultRecord[], runtime: ReplayRuntime, pool: PoolOptions): Promise<void> {
    const phases = Array.from({ length: HELLO_PHASE_COUNT[runtime] }, (_, phase) => phase);
    const replayRuns = phases.flatMap((phase) => records.map(({ verification }) => ({ verification, phase })));
    try {
      await this.runWithProgress(title, replayRuns, pool, async ({ verification, phase }, perform) =>
        verification?.run(perform, runtime, phase),
      );
    } finally {
      for (const record of records) {
        record.verification?.conclude(runtime);
        this.update(record, record.verification?.impact ?? record.impact);
      }
      this.sort();
    }
  }

  private async runWithProgress<Item>(
    phase: string,
    items: Item[],
    pool: PoolOptions,
    work: (item: Item, perform: PerformTask) => Promise<void>,
  ): Promise<void> {
    if (items.length === 0 || pool.signal?.aborted) return;
    let done = 0;
    const progress = (): void => this.hooks.onProgress?.({ phase, done, total: items.length });
    progress();
    await runInPool(items, pool, async (item, perform) => {
      await work(item, perform);
      done++;
      progress();
    });
  }

  private update(record: FaultRecord, impact: FaultImpact): void {
    const { measured = [], correction } = record.verification ?? {};
    record.impact = impact;
    record.figures = { ...this.figures.of(record.fault, impact), measured, ...(correction && { correction }) };
    const crash = record.verification?.replay.crash;
    if (crash)
      (record.figures.guesses ??= []).unshift(`A replay with probes crashed, so this figure is not verified: ${crash}`);
  }

  private sort(): void {
    this.records.sort((one, other) => worstFirst(one.figures, other.figures) || one.impact.fault - other.impact.fault);
  }
}

/**
 * Returns the indexes of the faults, starting with the failures of gateway bridges. Those are usually the worst, so an
 * assessment that is stopped early should have them.
 */
function likelyWorstFirst({ faults, users }: Plan): number[] {
  const gateways = new Set(users.flatMap(({ gateways }) => gateways.map(({ bridge }) => bridge)));
  const killsGateway = (fault: SingleFault): number => Number('bridge' in fault && gateways.has(fault.bridge));
  return [...faults.entries()]
    .sort(([, one], [, other]) => killsGateway(other) - killsGateway(one))
    .map(([index]) => index);
}

/** Returns a fault's uncertain VLANs, starting with those that have the longest outages. */
function uncertainVlansWorstFirst({ users }: Plan, { uncertainVlans, outages }: FaultImpact): number[] {
  if (uncertainVlans.length === 0) return [];
  const longestFirst = outages.toSorted(([, one], [, other]) => (longestMs(other) ?? 0) - (longestMs(one) ?? 0));
  const affectedVlans = longestFirst.flatMap(([index]) => users[index]?.vlan ?? []);
  return [...new Set([...affectedVlans, ...uncertainVlans])].filter((vlan) => uncertainVlans.includes(vlan));
}
