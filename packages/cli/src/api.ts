import { withProtocol } from '@stplab/generate';
import type { AnyResult, AssessResult, ChaosResult, CompareResult, RunResult, SweepResult } from '@stplab/measure';
import { runLab, type RunOptions } from '@stplab/orchestrator';
import * as studies from '@stplab/studies';
import type { AssessOptions, ChaosOptions, CompareOptions, SweepOptions } from '@stplab/studies';
import { defineLab, type Lab, type LabDocument, loadLab } from '@stplab/topology';
import { checkLab, type CheckResult } from './check-lab.ts';
import { writeAssessmentReports, writeRunReports } from './export/files.ts';
import { readNetwork } from './read-network.ts';

/**
 * A lab, given as the path of a lab file, as the content of a lab file in an object, or as the value that `loadLab` or
 * `parseLab` returned.
 */
export type LabSource = string | LabDocument | Lab;

/**
 * Runs a lab's scenario, and returns the same result that `stplab run --json` prints. A failed expectation does not
 * throw; it gives `ok: false`. An invalid lab throws `LabError`, and a failure of the machine throws
 * `EnvironmentError`.
 */
export async function run(source: LabSource, options: RunOptions & { protocol?: string } = {}): Promise<RunResult> {
  return finishRunFolder(options, await runLab(resolveLab(source, options.protocol), options));
}

/**
 * Runs a lab's scenario under several protocols, and returns the same result that `stplab compare --json` prints. Like
 * `sweep`, `chaos` and `assess`, it reports a failure of the machine in the result's `error` instead of throwing.
 */
export async function compare(source: LabSource, options: CompareOptions): Promise<CompareResult> {
  return finishRunFolder(options, await studies.compare(resolveLab(source, undefined), options));
}

/**
 * Fails each link and each bridge in turn, and returns the same result that `stplab sweep --json` prints, with the
 * worst failure first.
 */
export async function sweep(
  source: LabSource,
  options: SweepOptions & { protocol?: string } = {},
): Promise<SweepResult> {
  return finishRunFolder(options, await studies.sweep(resolveLab(source, options.protocol), options));
}

/**
 * Runs random sequences of faults, and returns the same result that `stplab chaos --json` prints. Each finding includes
 * the text of a lab file that reproduces it.
 */
export async function chaos(
  source: LabSource,
  options: ChaosOptions & { protocol?: string } = {},
): Promise<ChaosResult> {
  return finishRunFolder(options, await studies.chaos(resolveLab(source, options.protocol), options));
}

/**
 * Ranks every single failure by how much it hurts the users, and returns the same result that `stplab assess --json`
 * prints. `source` is a lab, or the paths of any files that `stplab import` can read.
 */
export async function assess(source: LabSource | string[], options: AssessOptions = {}): Promise<AssessResult> {
  const isPaths = typeof source === 'string' || Array.isArray(source);
  const { lab, guesses } = isPaths ? readNetwork([source].flat()) : { lab: resolveLab(source, undefined), guesses: [] };
  const result = await studies.assess(lab, { ...options, guesses });
  if (options.out !== undefined) await writeAssessmentReports(options.out, lab, result);
  return result;
}

/**
 * Validates a lab without starting it, and returns the same result that `stplab check --json` prints: design warnings
 * and the expected trees.
 */
export function check(source: LabSource, options: { protocol?: string } = {}): CheckResult {
  return checkLab(resolveLab(source, options.protocol));
}

/** If the run has a folder, adds the report and the other final files to it. Returns the result unchanged. */
async function finishRunFolder<Result extends AnyResult>({ out }: RunOptions, result: Result): Promise<Result> {
  if (out !== undefined) await writeRunReports(out, result);
  return result;
}

function resolveLab(source: LabSource, protocol: string | undefined): Lab {
  const lab = typeof source === 'string' ? loadLab(source) : isLoaded(source) ? source : defineLab(source);
  return protocol === undefined ? lab : withProtocol(lab, protocol);
}

function isLoaded(source: LabDocument | Lab): source is Lab {
  return 'warnings' in source;
}
