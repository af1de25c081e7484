import { type AssessedFault, labTimes, stepTitle } from '@stplab/measure';
import { jobsFor } from '../capacity.ts';
import { inLanes, type LaneOptions } from '../lanes.ts';
import type { SingleFault } from '../single-faults.ts';
import { folderName, type Study, type StudyHooks } from '../study.ts';
import type { Perform } from '../tasks.ts';
import type { Baseline, Findings } from './assessor.ts';
import { Figures } from './figures.ts';
import { longestMs, longestOf } from './outages.ts';
import type { Plan } from './plan.ts';
import { PHASES, Proof } from './proof.ts';
import { worstFirst } from './ranking.ts';
import { isWithin, Replay, type ReplayRuntime } from './replay.ts';
import { replayLabFor } from './replay-lab.ts';
import { linksBetweenSwitches } from './vlan-sets.ts';

/** Enough batches to keep every thread busy, and to lose little at Ctrl-C. */
const LEAST_BATCHES = 100;
const MOST_FAULTS_PER_BATCH = 10;
/** Where slices must boot again for each batch, there are fewer. */
const BATCHES_PER_JOB_WHEN_BOOTING = 8;
/** A correction can bring other faults to the top, which are then played too, this many times over. */
const MOST_ROUNDS_OF_PROOF = 3;
/** The runs that settle doubts are as many as this, divided by the links. So a small network has all its doubts settled. */
const LINKS_FOR_DOUBTS = 800;

/** A fault, with all that is known of it so far. */
interface Entry {
  fault: SingleFault;
  findings: Findings;
  figures: AssessedFault;
  proof?: Proof;
}

/** The stages of an assessment. Each keeps what it has finished when it is interrupted. */
export class Assessment {
  baseline: Baseline | null = null;
  /** Worst first. */
  readonly entries: Entry[] = [];
  private readonly figures: Figures;
  private proofCount = 0;

  constructor(
    private readonly plan: Plan,
    private readonly study: Study,
    private readonly hooks: StudyHooks,
  ) {
    this.figures = new Figures(plan);
  }

  async rank(jobs: number): Promise<void> {
    const { plan, study, entries } = this;
    const total = plan.faults.length;
    const progress = (): void => this.hooks.onProgress?.({ phase: 'assessing', done: entries.length, total });
    const order = likelyWorstFirst(plan);
    let nextBatch = 0;
    progress();
    const drain = async (_lane: unknown, perform: Perform): Promise<void> => {
      const baseline = await perform('bootSlices', plan);
      if (!baseline) return;
      this.baseline = baseline;
      const small = Math.max(LEAST_BATCHES, Math.ceil(total / MOST_FAULTS_PER_BATCH));
      const batches = Math.min(total, baseline.fitsInMemory ? small : jobs * BATCHES_PER_JOB_WHEN_BOOTING);
      while (nextBatch < batches && !study.lanes.signal?.aborted) {
        // Each batch draws on the whole network, so all take about as long, and the time left can be told.
        const batch = nextBatch++;
        const indexes = order.filter((_index, position) => position % batches === batch);
        for (const findings of await perform('assessFaults', indexes)) {
          const fault = plan.faults[findings.fault];
          if (fault) entries.push({ fault, findings, figures: this.figures.of(fault, findings) });
        }
        progress();
      }
    };
    await inLanes(Array.from({ length: jobs }), { ...study.lanes, jobs }, drain);
    this.sort();
  }

  /** Sends real probes where the address tables cannot be worked out from the events, for the worst faults first. */
  async settleDoubts(): Promise<void> {
    const runs: { entry: Entry; replay: Replay }[] = [];
    const mostRuns = Math.ceil(LINKS_FOR_DOUBTS / Math.max(1, linksBetweenSwitches(this.plan.lab).length));
    // The queue grows as it is read: a fault with VLANs left over waits for a second turn.
    const queue = this.entries.map((entry) => ({ entry, vlans: worstHitFirst(this.plan, entry.findings) }));
    for (const { entry, vlans } of queue) {
      if (vlans.length === 0 || entry.findings.crash !== undefined || runs.length === mostRuns) continue;
      const replay = this.replayOf(entry, vlans);
      runs.push({ entry, replay });
      queue.push({ entry, vlans: vlans.filter((vlan) => !replay.part.vlans.includes(vlan)) });
    }
    const plays = new Map<Replay, Awaited<ReturnType<Replay['play']>>>();
    await this.each('following frames through brief loops', runs, this.study.lanes, async ({ replay }, perform) => {
      plays.set(replay, await replay.play(perform, 'sim', 0));
    });
    for (const { entry, replay } of runs) {
      const play = plays.get(replay);
      if (!play) continue;
      const slackMs = replay.slackMs('sim');
      const findings = replay.corrected(play, slackMs, entry.findings);
      const rest = [...findings.restoreOutages].filter(([vlan]) => !replay.part.vlans.includes(vlan));
      const ranked = [...findings.restoreOutages].filter(([vlan]) => replay.part.vlans.includes(vlan));
      const [vlan = 0] = replay.part.vlans;
      const isBorneOut = isWithin(slackMs, play.restoreOutageMs, longestOf(ranked.map(([, outageMs]) => outageMs)));
      this.update(
        entry,
        isBorneOut ? findings : { ...findings, restoreOutages: new Map([...rest, [vlan, play.restoreOutageMs]]) },
      );
    }
    this.sort();
  }

  async prove(top: number): Promise<void> {
    const { plan, study } = this;
    for (let round = 0; round < MOST_ROUNDS_OF_PROOF && !study.lanes.signal?.aborted; round++) {
      const fresh = this.entries.slice(0, top).filter(({ proof, findings }) => !proof && findings.crash === undefined);
      for (const entry of fresh) {
        const name = folderName(stepTitle(entry.figures), this.proofCount++, top);
        const place = study.folder === null ? null : { parent: study.folder, name };
        entry.proof = new Proof(this.replayOf(entry), labTimes(plan.lab).helloMs, place);
      }
      await this.play('playing the worst with probes', fresh, 'sim', study.lanes);
    }
  }

  async confirm(top: number): Promise<void> {
    const worst = this.entries.slice(0, top).filter(({ proof }) => proof);
    const fitting = worst.flatMap(({ proof }) => (proof ? jobsFor(proof.replay.part.lab, 'process', undefined) : []));
    const lanes = { ...this.study.lanes, runtime: 'process', jobs: Math.min(...fitting) } as const;
    await this.play('confirming on real processes', worst, 'process', lanes);
  }

  private replayOf({ fault, findings }: Entry, vlans?: readonly number[]): Replay {
    const { plan, baseline } = this;
    const part = replayLabFor(plan, new Set(baseline?.stranded), fault, findings, vlans);
    return new Replay(plan, findings, part, baseline?.faultMs ?? 0);
  }

  private async play(title: string, entries: Entry[], runtime: ReplayRuntime, lanes: LaneOptions): Promise<void> {
    const phases = Array.from({ length: PHASES[runtime] }, (_, phase) => phase);
    const plays = phases.flatMap((phase) => entries.map(({ proof }) => ({ proof, phase })));
    try {
      await this.each(title, plays, lanes, async ({ proof, phase }, perform) => proof?.play(perform, runtime, phase));
    } finally {
      for (const entry of entries) {
        entry.proof?.conclude(runtime);
        this.update(entry, entry.proof?.findings ?? entry.findings);
      }
      this.sort();
    }
  }

  private async each<Item>(
    phase: string,
    items: Item[],
    lanes: LaneOptions,
    work: (item: Item, perform: Perform) => Promise<void>,
  ): Promise<void> {
    if (items.length === 0 || lanes.signal?.aborted) return;
    let done = 0;
    const progress = (): void => this.hooks.onProgress?.({ phase, done, total: items.length });
    progress();
    await inLanes(items, lanes, async (item, perform) => {
      await work(item, perform);
      done++;
      progress();
    });
  }

  private update(entry: Entry, findings: Findings): void {
    const { measured = [], correction } = entry.proof ?? {};
    entry.findings = findings;
    entry.figures = { ...this.figures.of(entry.fault, findings), measured, ...(correction && { correction }) };
    const crash = entry.proof?.replay.crash;
    if (crash)
      (entry.figures.guesses ??= []).unshift(`A replay with probes crashed, so this figure is not proved: ${crash}`);
  }

  private sort(): void {
    this.entries.sort(
      (one, other) => worstFirst(one.figures, other.figures) || one.findings.fault - other.findings.fault,
    );
  }
}

/** The faults' indexes, with the deaths of gateways first, so that an assessment that is stopped early has those. */
function likelyWorstFirst({ faults, users }: Plan): number[] {
  const gateways = new Set(users.flatMap(({ gateways }) => gateways.map(({ bridge }) => bridge)));
  const rank = (fault: SingleFault): number => Number('bridge' in fault && gateways.has(fault.bridge));
  return [...faults.entries()].sort(([, one], [, other]) => rank(other) - rank(one)).map(([index]) => index);
}

function worstHitFirst({ users }: Plan, { doubtfulVlans, outages }: Findings): number[] {
  if (doubtfulVlans.length === 0) return [];
  const byHarm = outages.toSorted(([, one], [, other]) => (longestMs(other) ?? 0) - (longestMs(one) ?? 0));
  const hit = byHarm.flatMap(([index]) => users[index]?.vlan ?? []);
  return [...new Set([...hit, ...doubtfulVlans])].filter((vlan) => doubtfulVlans.includes(vlan));
}
