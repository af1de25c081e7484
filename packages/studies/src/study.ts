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
import { healthy, formatLab, type Lab } from '@stplab/topology';
import { jobsFor } from './capacity.ts';
import { inLanes, type LaneOptions } from './lanes.ts';

export interface StudyOptions extends RunOptions {
  /** How many labs run side by side. Unless given: one for each core under `sim`, else as many as the machine can time well. */
  jobs?: number;
}

export interface StudyProgress {
  /** What is being done, such as `shrinking`. */
  phase: string;
  done: number;
  total: number;
  /** Set when a run has ended that is worth a line of its own. */
  ended?: { title: string; result: RunResult };
}

export interface StudyHooks {
  onProgress?(progress: StudyProgress): void;
}

/** One run of a study. */
export interface Part {
  title: string;
  lab: Lab;
  shortcuts?: RunShortcuts;
}

export type PlayedPart<Of extends Part> = Of & { result: RunResult; folder?: string };

type Head = Omit<RunResult, 'steps' | 'statistics'>;

/** What compare, sweep and chaos share: a seed, a folder, and labs that run side by side. */
export class Study {
  readonly seed: number;
  readonly lanes: LaneOptions;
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
    this.lanes = { runtime, signal, jobs: jobsFor(lab, runtime, jobs) };
    this.folder = out === undefined ? null : claimFolder(out, lab.name);
    this.save('lab.yaml', formatLab(lab));
  }

  /**
   * Runs each part with the study's seed, in a run folder of its own. Parts that an interruption kept from starting are
   * left out. `keep` sees each part as it ends, and returns what of it stays in memory.
   */
  async play<Of extends Part>(
    phase: string,
    parts: readonly Of[],
    keep: (part: PlayedPart<Of>, index: number) => PlayedPart<Of> = (part) => part,
  ): Promise<PlayedPart<Of>[]> {
    const { repeat, capture, onProgress } = this.options;
    const played: PlayedPart<Of>[] = [];
    const progress = { phase, done: 0, total: parts.length };
    onProgress?.({ ...progress });
    await inLanes(parts, this.lanes, async (part, perform, index) => {
      const folder = folderName(part.title, index, parts.length);
      const written = this.folder !== null && { out: join(this.folder, folder), capture };
      const options = { runtime: this.lanes.runtime, seed: this.seed, repeat, ...written, ...part.shortcuts };
      // Predictions are cached for as long as their lab exists, so the run gets a copy that ends with it.
      const result = await perform('run', { lab: { ...part.lab }, options });
      played[index] = keep({ ...part, result, ...(written && { folder }) }, index);
      onProgress?.({ ...progress, done: ++progress.done, ended: { title: part.title, result } });
    });
    return played.filter(Boolean);
  }

  head({ held, warnings, error }: { held: boolean; warnings: string[]; error?: string }): Head {
    const interrupted = this.lanes.signal?.aborted;
    return {
      version: RESULT_VERSION,
      lab: this.lab.name,
      runtime: this.lanes.runtime,
      seed: this.seed,
      ok: held && !interrupted && error === undefined,
      warnings: [...new Set([...this.lab.warnings, ...warnings])],
      ...(interrupted && { interrupted }),
      ...(error !== undefined && { error }),
    };
  }

  headOf(parts: readonly PlayedPart<Part>[]): Head {
    const [error] = parts.flatMap(({ title, result }) =>
      result.error === undefined ? [] : `${title}: ${result.error}`,
    );
    const warnings = parts.flatMap(({ title, result }) =>
      result.warnings
        .filter((warning) => !this.lab.warnings.includes(warning))
        .map((warning) => (warning.includes(title) ? warning : `${title}, ${warning}`)),
    );
    return this.head({ held: parts.every(({ result }) => result.ok), warnings, error });
  }

  /** Returns whether there is a folder to save it in. */
  save(name: string, text: string): boolean {
    if (this.folder !== null) writeFileSync(join(this.folder, name), text);
    return this.folder !== null;
  }

  conclude<Result extends AnyResult | AssessResult>(result: Result): Result {
    if (this.folder !== null) writeResultFile(this.folder, result, INDENTED);
    return result;
  }
}

export function folderName(title: string, index: number, count: number): string {
  const number = String(index + 1).padStart(String(count).length, '0');
  return `${number}-${title.replace(/[^\p{L}\p{N}_+]+/gu, '-').slice(0, 50)}`;
}
