import { Random } from '@stplab/clock';
import { EnvironmentError, UsageError } from '@stplab/errors';
import { type ChaosResult, type Finding, FINDING_KINDS, findingTitle } from '@stplab/measure';
import { requireCount } from '@stplab/orchestrator';
import { canFreeze, whyUnplayable } from '@stplab/runtime';
import { healthy, type Lab, type Step } from '@stplab/topology';
import { jobsFor } from '../capacity.ts';
import { inLanes, type LaneOptions } from '../lanes.ts';
import { Study, type StudyHooks, type StudyOptions } from '../study.ts';
import type { Perform } from '../tasks.ts';
import { DEFAULT_FAULTS, type FaultKind, readFaultKinds } from './faults.ts';
import { findingOf } from './finding.ts';
import { Sequences } from './sequence.ts';
import { shrink, type Witness } from './shrink.ts';
import type { Symptom } from './symptoms.ts';

const DEFAULT_RUNS = 100;
/** Probes are most of a simulation's work, and only a limit on outage needs them to be fine. */
const SEARCH_INTERVAL_MS = 100;
const PROBES_PER_LIMIT = 10;

export interface ChaosOptions extends Omit<StudyOptions, 'repeat' | 'capture'> {
  /** `sim` unless given. */
  runtime?: StudyOptions['runtime'];
  /** How many sequences to play: 100 unless given. */
  runs?: number;
  faults?: readonly FaultKind[];
  /** How many faults and repairs to draw for each sequence: 1 to 6 unless given. */
  length?: number;
  /** A longer outage of a probe that still has a path is a finding. */
  maxOutageMs?: number;
  /** Replays each finding on real processes. */
  confirm?: boolean;
}

/** The sequences that showed one title. */
interface Case {
  sequences: number;
  /** The one that showed it soonest, and its place in the search. */
  witness: Witness;
  run: number;
  confirmed?: boolean;
}

/** Plays seeded sequences of faults, and shrinks each distinct finding. The result does not depend on `jobs`. */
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
  const searched = labToSearch(lab, maxOutageMs);
  const sequences = new Sequences(searched, faults);
  const study = new Study(searched, options, 'sim');
  const search = new Search(searched, sequences, options);

  let error: string | undefined;
  try {
    await search.play(runs, study.seed, study.lanes);
    await search.shrink(study.lanes);
    if (options.confirm) await search.confirm();
  } catch (thrown) {
    if (!(thrown instanceof EnvironmentError)) throw thrown;
    error = thrown.message;
  }

  const findings = search.cases.map(({ witness, sequences, confirmed }, index): Finding => {
    const finding = findingOf(searched, witness, sequences, maxOutageMs);
    const file = `finding-${index + 1}.yaml`;
    return {
      ...finding,
      ...(study.save(file, finding.labFile) && { file }),
      ...(confirmed !== undefined && { confirmed }),
    };
  });
  const head = study.head({ held: findings.length === 0, warnings: search.warnings, error });
  return study.conclude({
    kind: 'chaos',
    ...head,
    runs: search.played,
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

class Search {
  played = 0;
  readonly warnings: string[] = [];
  private readonly byTitle = new Map<string, Case>();

  constructor(
    private readonly lab: Lab,
    private readonly sequences: Sequences,
    private readonly options: ChaosOptions & StudyHooks,
  ) {}

  /** The gravest kind first. */
  get cases(): Case[] {
    const rank = ({ witness }: Case): number => FINDING_KINDS.indexOf(witness.symptom.kind);
    const name = ({ witness }: Case): string => findingTitle(witness.symptom);
    return [...this.byTitle.values()].sort(
      (one, other) => rank(one) - rank(other) || (name(one) < name(other) ? -1 : 1),
    );
  }

  play(runs: number, studySeed: number, lanes: LaneOptions): Promise<void> {
    const numbers = Array.from({ length: runs }, (_, run) => run);
    return this.phase('searching', numbers, lanes, async (run, perform) => {
      const random = new Random(studySeed).fork(`sequence ${run}`);
      const [scenario, seed] = [this.sequences.draw(random, this.options.length), random.below(1_000_000)];
      const symptoms = await this.trial(perform, lanes, scenario, seed);
      if (!lanes.signal?.aborted) this.played++;
      for (const symptom of symptoms) this.keep({ scenario, seed, symptom }, run);
    });
  }

  shrink(lanes: LaneOptions): Promise<void> {
    return this.phase('shrinking', this.cases, lanes, async (found, perform) => {
      found.witness = await shrink(found.witness, this.sequences, (scenario, seed) =>
        this.trial(perform, lanes, scenario, seed),
      );
    });
  }

  confirm(): Promise<void> {
    const { signal } = this.options;
    const lanes: LaneOptions = { runtime: 'process', signal, jobs: jobsFor(this.lab, 'process', undefined) };
    return this.phase('confirming on real processes', this.cases, lanes, async (found, perform) => {
      const { scenario, seed, symptom } = found.witness;
      const reason = whyUnplayable('process', healthy(this.lab), scenario);
      if (reason !== null) return void this.warnings.push(`a finding was not replayed on real processes: ${reason}`);
      const symptoms = await this.trial(perform, lanes, scenario, seed);
      if (!signal?.aborted) found.confirmed = symptoms.map(findingTitle).includes(findingTitle(symptom));
    });
  }

  private async phase<Item>(
    phase: string,
    items: Item[],
    lanes: LaneOptions,
    work: (item: Item, perform: Perform) => Promise<void>,
  ): Promise<void> {
    let done = 0;
    const report = (): void => this.options.onProgress?.({ phase, done, total: items.length });
    if (items.length > 0 && !lanes.signal?.aborted) report();
    await inLanes(items, lanes, async (item, perform) => {
      await work(item, perform);
      done++;
      report();
    });
  }

  private async trial(
    perform: Perform,
    { runtime, signal }: LaneOptions,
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
    // An overloaded machine can hide a symptom as well as cause one.
    if (symptoms.length > 0 || runtime !== 'sim') this.warnings.push(...warnings);
    return symptoms;
  }

  private keep(witness: Witness, run: number): void {
    const title = findingTitle(witness.symptom);
    const known = this.byTitle.get(title);
    const sequences = (known?.sequences ?? 0) + 1;
    const isBetter = !known || (witness.symptom.position - known.witness.symptom.position || run - known.run) < 0;
    this.byTitle.set(title, isBetter ? { witness, run, sequences } : { ...known, sequences });
  }
}
