import { type AssessedFault, type AssessResult, counted, failsAssessment, stepTitle } from '@stplab/measure';
import { EnvironmentError, requireCount } from '@stplab/orchestrator';
import { type Lab, listed } from '@stplab/topology';
import { jobsFor } from '../capacity.ts';
import { inLanes, type LaneOptions } from '../lanes.ts';
import { folderName, Study, type StudyHooks, type StudyOptions } from '../study.ts';
import type { Perform } from '../tasks.ts';
import type { Baseline, Findings } from './assessor.ts';
import { type AssessedFaultKind, DEFAULT_ASSESSED_FAULTS, readAssessedFaults, type SingleFault } from './faults.ts';
import { Figures } from './figures.ts';
import { checkAssessable, type Plan, planAssessment } from './plan.ts';
import { PHASES, Proof } from './proof.ts';
import { withAlikeMarked, worstFirst } from './ranking.ts';
import { replayLabFor } from './replay-lab.ts';
import { tieGuess } from './ties.ts';

const DEFAULT_TOP = 5;
/** Enough batches to keep every thread busy, and to lose little at Ctrl-C. */
const BATCHES = 100;
/** Where slices must boot again for each batch, there are fewer. */
const BATCHES_PER_JOB_WHEN_BOOTING = 8;
/** A correction can bring other faults to the top, which are then played too, this many times over. */
const MOST_ROUNDS_OF_PROOF = 3;
/** With less work than this, starting threads costs more than they save. */
const LEAST_WORK_FOR_THREADS = 2000;

export interface AssessOptions extends Pick<StudyOptions, 'seed' | 'out' | 'jobs' | 'signal'> {
  /** `cut`, `blackhole` and `kill` unless given. */
  faults?: readonly AssessedFaultKind[];
  /** How many of the worst faults are played again with probes: 5 unless given. */
  top?: number;
  /** Plays those on real processes too. */
  confirm?: boolean;
  /** The assessment fails if users who still have a path are out for longer. */
  maxOutageMs?: number;
}

/** A fault, with all that is known of it so far. */
interface Entry {
  index: number;
  fault: SingleFault;
  findings: Findings;
  figures: AssessedFault;
  proof?: Proof;
}

/** Tries every single failure, and ranks them by their harm to the users. `guesses` are those of reading the network. */
export async function assess(
  lab: Lab,
  options: AssessOptions & StudyHooks & { guesses?: string[] } = {},
): Promise<AssessResult> {
  const { top = DEFAULT_TOP, maxOutageMs, seed, out, jobs, signal } = options;
  requireCount('top', top, 0);
  const kinds = readAssessedFaults(options.faults ?? DEFAULT_ASSESSED_FAULTS);
  checkAssessable(lab);
  const study = new Study({ ...lab, scenario: [] }, { seed, out, jobs, signal }, 'sim');
  const plan = planAssessment(lab, kinds, study.seed);
  const assessment = new Assessment(plan, study, options);
  let error: string | undefined;
  try {
    await assessment.rank();
    await assessment.prove(top);
    if (options.confirm) await assessment.confirm(top);
  } catch (thrown) {
    if (!(thrown instanceof EnvironmentError)) throw thrown;
    error = thrown.message;
  }

  const { baseline, entries } = assessment;
  const stranded = new Set(baseline?.stranded);
  const faults = withAlikeMarked(
    plan.lab,
    entries.map(({ figures }) => figures),
  );
  const held = !faults.some((fault) => failsAssessment(fault, maxOutageMs)) && !baseline?.troubles.length;
  const warnings = entries.flatMap(({ proof }) => proof?.warnings ?? []);
  return study.conclude({
    kind: 'assess',
    ...study.head({ held, warnings, error }),
    users: plan.users.reduce((sum, { count }, index) => sum + (stranded.has(index) ? 0 : count), 0),
    goals: plan.goals,
    guesses: [
      ...(baseline?.troubles.slice(0, 2).map((trouble) => `Before any failure, ${trouble}.`) ?? []),
      ...strandedNote(plan, stranded),
      ...plan.guesses,
      ...tieGuess(baseline?.ties ?? []),
      ...(options.guesses ?? []),
    ],
    planned: plan.faults.length,
    ...(maxOutageMs !== undefined && { maxOutageMs }),
    faults,
  });
}

class Assessment {
  baseline: Baseline | null = null;
  /** Worst first. */
  readonly entries: Entry[] = [];
  private readonly figures: Figures;
  private readonly proofs: Proof[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly study: Study,
    private readonly options: AssessOptions & StudyHooks,
  ) {
    this.figures = new Figures(plan);
  }

  async rank(): Promise<void> {
    const { plan, study } = this;
    const total = plan.faults.length;
    const isSmall = this.options.jobs === undefined && total * plan.lab.links.length < LEAST_WORK_FOR_THREADS;
    const jobs = isSmall ? 1 : study.lanes.jobs;
    const progress = (): void => this.options.onProgress?.({ phase: 'assessing', done: this.entries.length, total });
    let nextBatch = 0;
    progress();
    const drain = async (_lane: unknown, perform: Perform): Promise<void> => {
      const baseline = await perform('bootSlices', plan);
      if (!baseline) return;
      this.baseline = baseline;
      const batches = Math.min(
        total,
        baseline.fitsInMemory ? Math.max(BATCHES, total / 10) | 0 : jobs * BATCHES_PER_JOB_WHEN_BOOTING,
      );
      while (nextBatch < batches && !study.lanes.signal?.aborted) {
        // Each batch draws on the whole network, so all take about as long, and the time left can be told.
        const batch = nextBatch++;
        const indexes = [...plan.faults.keys()].filter((index) => index % batches === batch);
        for (const findings of await perform('assessFaults', indexes)) {
          const fault = plan.faults[findings.fault];
          if (fault)
            this.entries.push({ index: findings.fault, fault, findings, figures: this.figures.of(fault, findings) });
        }
        progress();
      }
    };
    await inLanes(Array.from({ length: jobs }), { ...study.lanes, jobs }, drain);
    this.sort();
  }

  async prove(top: number): Promise<void> {
    const { plan, baseline, study } = this;
    for (let round = 0; baseline && round < MOST_ROUNDS_OF_PROOF && !study.lanes.signal?.aborted; round++) {
      const fresh = this.entries.slice(0, top).filter(({ proof, findings }) => !proof && findings.crash === undefined);
      for (const entry of fresh) {
        const replay = replayLabFor(plan, new Set(baseline.stranded), entry.fault, entry.findings);
        const name = folderName(stepTitle(entry.figures), this.proofs.length, top);
        entry.proof = new Proof(
          plan,
          entry.findings,
          replay,
          baseline.faultMs,
          study.folder === null ? null : { parent: study.folder, name },
        );
        this.proofs.push(entry.proof);
      }
      await this.play('playing the worst with probes', fresh, 'sim', PHASES, study.lanes);
    }
  }

  async confirm(top: number): Promise<void> {
    const worst = this.entries.slice(0, top).filter(({ proof }) => proof);
    // Probes on the wall clock are sparse enough that the number of processes sets how many labs fit.
    const jobs = Math.min(
      ...worst.flatMap(({ proof }) => (proof ? jobsFor(proof.replay.lab, 'process', undefined) : [])),
    );
    await this.play('confirming on real processes', worst, 'process', 1, {
      ...this.study.lanes,
      runtime: 'process',
      jobs,
    });
  }

  private async play(
    phase: string,
    entries: Entry[],
    runtime: 'sim' | 'process',
    phases: number,
    lanes: LaneOptions,
  ): Promise<void> {
    if (entries.length === 0 || lanes.signal?.aborted) return;
    const plays = Array.from({ length: phases }, (_, turn) => entries.map(({ proof }) => ({ proof, turn }))).flat();
    let done = 0;
    const progress = (): void => this.options.onProgress?.({ phase, done, total: plays.length });
    progress();
    try {
      await inLanes(plays, lanes, async ({ proof, turn }, perform) => {
        const error = await proof?.play(perform, runtime, turn);
        if (error !== undefined) throw new EnvironmentError(error);
        done++;
        progress();
      });
    } finally {
      for (const entry of entries) this.conclude(entry, runtime);
      this.sort();
    }
  }

  private conclude(entry: Entry, runtime: 'sim' | 'process'): void {
    const { proof } = entry;
    if (!proof) return;
    proof.conclude(runtime);
    const { findings, measured, correction } = proof;
    entry.findings = findings;
    entry.figures = { ...this.figures.of(entry.fault, findings), measured, ...(correction !== null && { correction }) };
  }

  private sort(): void {
    this.entries.sort((one, other) => worstFirst(one.figures, other.figures) || one.index - other.index);
  }
}

function strandedNote({ users }: Plan, stranded: ReadonlySet<number>): string[] {
  const groups = users.filter((_user, index) => stranded.has(index));
  if (groups.length === 0) return [];
  const count = groups.reduce((sum, group) => sum + group.count, 0);
  const places = listed([...new Set(groups.map(({ bridge, vlan }) => `VLAN ${vlan} on ${bridge}`))], 'and', 4);
  return [
    `${counted(count, 'user')} cannot reach a gateway even with no failure, and ${count === 1 ? 'is' : 'are'} left out: ${places}.`,
  ];
}
