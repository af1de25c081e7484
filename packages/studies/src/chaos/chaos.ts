import { Random } from '@stplab/clock';
import { EnvironmentError, UsageError } from '@stplab/errors';
import { type ChaosResult, type Finding, FINDING_KINDS, findingTitle } from '@stplab/measure';
import { requireCount } from '@stplab/orchestrator';
import { canFreeze, whyUnplayable } from '@stplab/runtime';
import { healthy, type Lab, type Step } from '@stplab/topology';
import { jobsFor } from '../capacity.ts';
import { Study, type StudyHooks, type StudyOptions } from '../study.ts';
import type { PerformTask } from '../tasks.ts';
import { type PoolOptions, runInPool } from '../worker-pool.ts';
import { DEFAULT_FAULTS, type FaultKind, readFaultKinds } from './faults.ts';
import { findingOf } from './finding.ts';
import { Sequences } from './sequence.ts';
import { type Reproduction, shrink } from './shrink.ts';
import type { Symptom } from './symptoms.ts';

const DEFAULT_RUNS = 100;
/**
 * The probe interval while random sequences are being run. Probes are most of a simulation's work, so a shorter
 * interval is used only if `maxOutageMs` needs it.
 */
const SEARCH_INTERVAL_MS = 100;
/** At least this many probe packets are sent within the time that `maxOutageMs` allows. */
const PROBES_PER_LIMIT = 10;

/** The options of `chaos`. */
export interface ChaosOptions extends Omit<StudyOptions, 'repeat' | 'capture'> {
  /** Where the nodes run. The default is `sim`. */
  runtime?: StudyOptions['runtime'];
  /** How many sequences of faults to run. The default is 100. */
  runs?: number;
  /** The kinds of fault to choose from. */
  faults?: readonly FaultKind[];
  /** How many faults and repairs each sequence has. The default is a random number from 1 to 6. */
  length?: number;
  /** If a probe that still has a path has a longer outage than this, that is reported as a finding. */
  maxOutageMs?: number;
  /** Whether to run each finding again on real processes. */
  confirm?: boolean;
}

/** One distinct problem, identified by its kind and cause, and how many sequences showed it. */
interface Problem {
  sequences: number;
  /** The sequence that showed the problem in the fewest steps. `run` is the number of that sequence in the search. */
  reproduction: Reproduction;
  run: number;
  confirmed?: boolean;
}

/**
 * Runs random sequences of faults, and shrinks each distinct finding to a minimal sequence. The result depends on the
 * seed, but not on `jobs`.
 */
export async function chaos(lab: Lab, options: ChaosOptions & StudyHooks = {}): Promise<ChaosResult> {
  const { runs = DEFAULT_RUNS, maxOutageMs } = options;
  requireCount('runs', runs);
  requireCount('length', options.length);
  const faults = readFaultKinds(options.faults ?? DEFAULT_FAULTS);
  if (faults.includes('freeze') && !canFreeze(options.runtime ?? 'sim')) {
    const others = faults.filter((kind) => kind !== 'freeze');
    const advice = others.some((kind) => kind !== 'silent-restore')
      ? `, or leave it out with --faults ${others.join(',')}`
      : '';
    throw new UsageError(`Windows cannot suspend a process, so "freeze" needs the docker or sim runtime${advice}`);
  }
  const searchLab = labToSearch(lab, maxOutageMs);
  const sequences = new Sequences(searchLab, faults);
  const study = new Study(searchLab, options, 'sim');
  const search = new Search(searchLab, sequences, options);

  let error: string | undefined;
  try {
    await search.explore(runs, study.seed, study.pool);
    await search.shrink(study.pool);
    if (options.confirm) await search.confirm();
  } catch (thrown) {
    if (!(thrown instanceof EnvironmentError)) throw thrown;
    error = thrown.message;
  }

  const findings = search.problems.map(({ reproduction, sequences, confirmed }, index): Finding => {
    const finding = findingOf(searchLab, reproduction, sequences, maxOutageMs);
    const file = `finding-${index + 1}.yaml`;
    return {
      ...finding,
      ...(study.save(file, finding.labFile) && { file }),
      ...(confirmed !== undefined && { confirmed }),
    };
  });
  const head = study.head({ passed: findings.length === 0, warnings: search.warnings, error });
  return study.saveResult({
    kind: 'chaos',
    ...head,
    runs: search.completedRuns,
    faults,
    ...(maxOutageMs !== undefined && { maxOutageMs }),
    findings,
  });
}

function labToSearch(lab: Lab, maxOutageMs = Infinity): Lab {
  const coarsestMs = Math.min(SEARCH_INTERVAL_MS, maxOutageMs / PROBES_PER_LIMIT);
  const probes = lab.probes.map((probe) => ({ ...probe, intervalMs: Math.max(probe.intervalMs, coarsestMs) }));
  return { ...lab, probes, expect: [], scenario: [] };
}

/** The three phases of `chaos`: explore random sequences, shrink the problems found, and confirm them on processes. */
class Search {
  completedRuns = 0;
  readonly warnings: string[] = [];
  private readonly byTitle = new Map<string, Problem>();

  constructor(
    private readonly lab: Lab,
    private readonly sequences: Sequences,
    private readonly options: ChaosOptions & StudyHooks,
  ) {}

  /** The problems found so far, with the most serious kind first. */
  get problems(): Problem[] {
    const rank = ({ reproduction }: Problem): number => FINDING_KINDS.indexOf(reproduction.symptom.kind);
    const name = ({ reproduction }: Problem): string => findingTitle(reproduction.symptom);
    return [...this.byTitle.values()].sort(
      (one, other) => rank(one) - rank(other) || (name(one) < name(other) ? -1 : 1),
    );
  }

  explore(runs: number, studySeed: number, pool: PoolOptions): Promise<void> {
    const numbers = Array.from({ length: runs }, (_, run) => run);
    return this.phase('searching', numbers, pool, async (run, perform) => {
      const random = new Random(studySeed).fork(`sequence ${run}`);
      const [scenario, seed] = [this.sequences.draw(random, this.options.length), random.below(1_000_000)];
      const symptoms = await this.trial(perform, pool, scenario, seed);
      if (!pool.signal?.aborted) this.completedRuns++;
      for (const symptom of symptoms) this.recordProblem({ scenario, seed, symptom }, run);
    });
  }

  shrink(pool: PoolOptions): Promise<void> {
    return this.phase('shrinking', this.problems, pool, async (problem, perform) => {
      problem.reproduction = await shrink(problem.reproduction, this.sequences, (scenario, seed) =>
        this.trial(perform, pool, scenario, seed),
      );
    });
  }

  confirm(): Promise<void> {
    const { signal } = this.options;
    const pool: PoolOptions = { runtime: 'process', signal, jobs: jobsFor(this.lab, 'process', undefined) };
    return this.phase('confirming on real processes', this.problems, pool, async (problem, perform) => {
      const { scenario, seed, symptom } = problem.reproduction;
      const reason = whyUnplayable('process', healthy(this.lab), scenario);
      if (reason !== null) return void this.warnings.push(`a finding was not replayed on real processes: ${reason}`);
      const symptoms = await this.trial(perform, pool, scenario, seed);
      if (!signal?.aborted) problem.confirmed = symptoms.map(findingTitle).includes(findingTitle(symptom));
    });
  }

  private async phase<Item>(
    phase: string,
    items: Item[],
    pool: PoolOptions,
    work: (item: Item, perform: PerformTask) => Promise<void>,
  ): Promise<void> {
    let done = 0;
    const report = (): void => this.options.onProgress?.({ phase, done, total: items.length });
    if (items.length > 0 && !pool.signal?.aborted) report();
    await runInPool(items, pool, async (item, perform) => {
      await work(item, perform);
      done++;
      report();
    });
  }

  private async trial(
    perform: PerformTask,
    { runtime, signal }: PoolOptions,
    scenario: Step[],
    seed: number,
  ): Promise<Symptom[]> {
    if (signal?.aborted) return [];
    const { maxOutageMs } = this.options;
    const { symptoms, warnings } = await perform('trial', {
      lab: { ...this.lab, scenario },
      runtime,
      seed,
      maxOutageMs,
    });
    // Keep the warnings of a real-time run even if it showed no symptom, because an overloaded machine can hide one.
    if (symptoms.length > 0 || runtime !== 'sim') this.warnings.push(...warnings);
    return symptoms;
  }

  /** Counts a sequence towards its problem, and keeps it if no other sequence showed the problem in fewer steps. */
  private recordProblem(reproduction: Reproduction, run: number): void {
    const title = findingTitle(reproduction.symptom);
    const knownProblem = this.byTitle.get(title);
    const sequences = (knownProblem?.sequences ?? 0) + 1;
    const isBetter =
      !knownProblem ||
      (reproduction.symptom.position - knownProblem.reproduction.symptom.position || run - knownProblem.run) < 0;
    this.byTitle.set(title, isBetter ? { reproduction, run, sequences } : { ...knownProblem, sequences });
  }
}
