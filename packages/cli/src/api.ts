import { withProtocol } from '@stplab/generate';
import type { AnyResult, AssessResult, ChaosResult, CompareResult, RunResult, SweepResult } from '@stplab/measure';
import { runLab, type RunOptions } from '@stplab/orchestrator';
import * as studies from '@stplab/studies';
import type { AssessOptions, ChaosOptions, CompareOptions, SweepOptions } from '@stplab/studies';
import { defineLab, type Lab, type LabDocument, loadLab } from '@stplab/topology';
import { checkLab, type CheckResult } from './check-lab.ts';
import { completeAssessment, completeFolder } from './export/files.ts';
import { readNetwork } from './read-network.ts';

/** The path of a lab file, a lab file's content as an object, or a lab that has been loaded. */
export type LabSource = string | LabDocument | Lab;

/**
 * Runs a lab and returns what `stplab run --json` prints. A failed expectation is `ok: false`, and is not thrown.
 * A bad lab throws `LabError`, and a failure of the machine throws `EnvironmentError`.
 */
export async function run(source: LabSource, options: RunOptions & { protocol?: string } = {}): Promise<RunResult> {
  return completed(options, await runLab(resolve(source, options.protocol), options));
}

/** Returns what `stplab compare --json` prints. Like the other studies, it reports a failure of the machine in `error`. */
export async function compare(source: LabSource, options: CompareOptions): Promise<CompareResult> {
  return completed(options, await studies.compare(resolve(source, undefined), options));
}

/** Returns what `stplab sweep --json` prints: every single failure, the worst first. */
export async function sweep(
  source: LabSource,
  options: SweepOptions & { protocol?: string } = {},
): Promise<SweepResult> {
  return completed(options, await studies.sweep(resolve(source, options.protocol), options));
}

/** Returns what `stplab chaos --json` prints. Each finding holds the text of a lab file that replays it. */
export async function chaos(
  source: LabSource,
  options: ChaosOptions & { protocol?: string } = {},
): Promise<ChaosResult> {
  return completed(options, await studies.chaos(resolve(source, options.protocol), options));
}

/**
 * Returns what `stplab assess --json` prints: every single failure, by its harm to the users. Besides a lab, it takes
 * the paths of anything that `stplab import` reads.
 */
export async function assess(source: LabSource | string[], options: AssessOptions = {}): Promise<AssessResult> {
  const isPaths = typeof source === 'string' || Array.isArray(source);
  const { lab, guesses } = isPaths ? readNetwork([source].flat()) : { lab: resolve(source, undefined), guesses: [] };
  const result = await studies.assess(lab, { ...options, guesses });
  if (options.out !== undefined) await completeAssessment(options.out, lab, result);
  return result;
}

/** Returns what `stplab check --json` prints: design warnings and the expected trees. */
export function check(source: LabSource, options: { protocol?: string } = {}): CheckResult {
  return checkLab(resolve(source, options.protocol));
}

async function completed<Result extends AnyResult>({ out }: RunOptions, result: Result): Promise<Result> {
  if (out !== undefined) await completeFolder(out, result);
  return result;
}

function resolve(source: LabSource, protocol: string | undefined): Lab {
  const lab = typeof source === 'string' ? loadLab(source) : isLoaded(source) ? source : defineLab(source);
  return protocol === undefined ? lab : withProtocol(lab, protocol);
}

function isLoaded(source: LabDocument | Lab): source is Lab {
  return 'warnings' in source;
}
