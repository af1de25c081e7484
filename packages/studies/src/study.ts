import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type AnyResult, type AssessResult, RESULT_VERSION, type RunResult, type RuntimeName } from '@stplab/measure';
import {
  checkRunOptions,
  claimFolder,
  INDENTED,
  newSeed,
  requireCount,
  type RunOptions,
  type RunShortcuts,
  writeResultFile,
} from '@stplab/orchestrator';
import { requirePlayable } from '@stplab/runtime';
import { formatLab, healthy, type Lab } from '@stplab/topology';
import { jobsFor } from './capacity.ts';
import { type PoolOptions, runInPool } from './worker-pool.ts';

/**
 * The options that all studies take. A study is a command that runs one lab many times: compare, sweep, chaos or
 * assess.
 */
export interface StudyOptions extends RunOptions {
  /**
   * How many labs to run in parallel. Under `sim` the default is one for each core. Otherwise it is as many as fit
   * without distorting the timing.
   */
  jobs?: number;
}

export interface StudyProgress {
  /** The name of the current phase, such as `shrinking`. */
  phase: string;
  done: number;
  total: number;
  /** Set when a run has ended that should get its own line in the progress log. */
  ended?: { title: string; result: RunResult };
}

export interface StudyHooks {
  onProgress?(progress: StudyProgress): void;
}

/** One run of a study. */
export interface StudyPart {
  title: string;
  lab: Lab;
  /** Ways to make the run cheaper, such as not simulating probe packets whose outcome is known. */
  shortcuts?: RunShortcuts;
}

/** A run that has ended, with its result and the name of its run folder. */
export type FinishedPart<Part extends StudyPart> = Part & { result: RunResult; folder?: string };

type ResultHead = Omit<RunResult, 'steps' | 'statistics'>;

/** What all studies have in common: a seed, an output folder, and workers that run labs in parallel. */
export class Study {
  readonly seed: number;
  readonly pool: PoolOptions;
  readonly folder: string | null;

  constructor(
    private readonly lab: Lab,
    private readonly options: StudyOptions & StudyHooks,
    defaultRuntime: RuntimeName,
  ) {
    const { runtime = defaultRuntime, seed = newSeed(), signal, jobs, out } = options;
    requireCount('jobs', jobs);
    checkRunOptions(options);
    requirePlayable(runtime, healthy(lab), lab.scenario);
    this.seed = seed;
    this.pool = { runtime, signal, jobs: jobsFor(lab, runtime, jobs) };
    this.folder = out === undefined ? null : claimFolder(out, lab.name);
    this.save('lab.yaml', formatLab(lab));
  }

  /**
   * Runs each part with the study's seed, in its own run folder. If the study is interrupted, the parts that had not
   * started are left out. `keep` is called as each part ends, and returns what to keep of that part in memory.
   */
  async runParts<Part extends StudyPart>(
    phase: string,
    parts: readonly Part[],
    keep: (part: FinishedPart<Part>, index: number) => FinishedPart<Part> = (part) => part,
  ): Promise<FinishedPart<Part>[]> {
    const { repeat, capture, onProgress } = this.options;
    const finishedParts: FinishedPart<Part>[] = [];
    const progress = { phase, done: 0, total: parts.length };
    onProgress?.({ ...progress });
    await runInPool(parts, this.pool, async (part, perform, index) => {
      const folder = folderName(part.title, index, parts.length);
      const fileOptions = this.folder !== null && { out: join(this.folder, folder), capture };
      const options = { runtime: this.pool.runtime, seed: this.seed, repeat, ...fileOptions, ...part.shortcuts };
      // Predictions are cached for as long as their lab object exists. Give the run a copy, so that they are freed
      // afterwards.
      const result = await perform('run', { lab: { ...part.lab }, options });
      finishedParts[index] = keep({ ...part, result, ...(fileOptions && { folder }) }, index);
      onProgress?.({ ...progress, done: ++progress.done, ended: { title: part.title, result } });
    });
    return finishedParts.filter(Boolean);
  }

  /** Returns the fields that every study's result starts with. */
  head({ passed, warnings, error }: { passed: boolean; warnings: string[]; error?: string }): ResultHead {
    const interrupted = this.pool.signal?.aborted;
    return {
      version: RESULT_VERSION,
      lab: this.lab.name,
      runtime: this.pool.runtime,
      seed: this.seed,
      ok: passed && !interrupted && error === undefined,
      warnings: [...new Set([...this.lab.warnings, ...warnings])],
      ...(interrupted && { interrupted }),
      ...(error !== undefined && { error }),
    };
  }

  /** Returns the fields that a study's result starts with, combining the warnings and errors of these runs. */
  headOf(parts: readonly FinishedPart<StudyPart>[]): ResultHead {
    const [error] = parts.flatMap(({ title, result }) =>
      result.error === undefined ? [] : `${title}: ${result.error}`,
    );
    const warnings = parts.flatMap(({ title, result }) =>
      result.warnings
        .filter((warning) => !this.lab.warnings.includes(warning))
        .map((warning) => (warning.includes(title) ? warning : `${title}, ${warning}`)),
    );
    return this.head({ passed: parts.every(({ result }) => result.ok), warnings, error });
  }

  /** Writes a file into the study's folder. Returns false, and writes nothing, if the study has no folder. */
  save(name: string, text: string): boolean {
    if (this.folder !== null) writeFileSync(join(this.folder, name), text);
    return this.folder !== null;
  }

  /** Writes result.json if the study has a folder, and returns the result. */
  saveResult<Result extends AnyResult | AssessResult>(result: Result): Result {
    if (this.folder !== null) writeResultFile(this.folder, result, INDENTED);
    return result;
  }
}

/** Returns the name of a run's folder, such as `03-kill-core1`. `count` sets how many digits the number has. */
export function folderName(title: string, index: number, count: number): string {
  const number = String(index + 1).padStart(String(count).length, '0');
  return `${number}-${title.replace(/[^\p{L}\p{N}_+]+/gu, '-').slice(0, 50)}`;
}
