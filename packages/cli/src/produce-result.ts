import { existsSync, readdirSync, rmdirSync } from 'node:fs';
import { type AnyResult, type AssessResult, pluralize } from '@stplab/measure';
import { claimFolder, resultPath } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { exitStatusOfResult } from './exit-status.ts';
import {
  checkExportPaths,
  writeAssessmentReports,
  writeRunReports,
  type ExportPaths,
  writeExports,
} from './export/files.ts';
import { interruptible } from './interrupt.ts';
import { escapeControls, print, printError, printFile, printWarning } from './terminal/print.ts';
import { Progress } from './terminal/progress.ts';
import { qualityLine } from './terminal/quality-line.ts';

const MAX_WARNINGS_PRINTED = 20;

/** What a verb prints for people to read. */
export interface Report {
  /** Blocks of text, printed with blank lines between them. Empty ones are skipped. */
  sections: string[];
  /** The start of the closing line, which says whether the run passed. */
  verdict: string;
  /** Lowers the number of warnings that are printed, so that they do not push the answer off the screen. */
  maxWarnings?: number;
}

interface VerbDefinition<Result> {
  lab: Lab;
  /** The path of the input file, which an export must not overwrite. */
  path: string;
  /** Describes the lab's size in the first line of output. The default is its number of bridges and links. */
  size?: string;
  options: ExportPaths & { out?: string; json?: boolean; runtime: string };
  /** Does the verb's work. It must write result.json into `out`, because `--json` prints that file. */
  work(context: { out: string; signal: AbortSignal; progress: Progress }): Promise<Result>;
  report(result: Result, folder: string): Report;
}

/**
 * Does what `run`, `compare`, `sweep`, `chaos` and `assess` have in common: creates the run folder, handles Ctrl-C
 * during the work, prints and saves the result, and sets the exit status.
 */
export async function produceResult<Result extends AnyResult | AssessResult>({
  lab,
  path,
  size,
  options,
  work,
  report,
}: VerbDefinition<Result>): Promise<void> {
  checkExportPaths(options, path);
  const out = claimFolder(options.out, lab.name);
  const progress = new Progress();
  const contents = size ?? `${pluralize(lab.bridges.length, 'bridge')}, ${pluralize(lab.links.length, 'link')}`;
  progress.log(`${lab.name}: ${contents} (${options.runtime})`);
  const result = await interruptible((signal) => work({ out, signal, progress })).finally(() => {
    progress.stop();
    // If the verb rejected its input before it started, the folder that was created for it is empty, so remove it.
    if (options.out === undefined && existsSync(out) && readdirSync(out).length === 0) rmdirSync(out);
  });

  let maxWarnings = MAX_WARNINGS_PRINTED;
  if (options.json) await printFile(resultPath(out));
  else {
    const { sections, verdict, ...limits } = report(result, out);
    maxWarnings = limits.maxWarnings ?? maxWarnings;
    const closingLine = `${verdict} Runtime ${result.runtime}, seed ${result.seed}. Results are in ${escapeControls(out)}`;
    for (const section of [...sections, qualityLine(result), closingLine]) if (section) print(`\n${section}`);
  }
  result.warnings.slice(0, maxWarnings).forEach(printWarning);
  const unprintedCount = result.warnings.length - maxWarnings;
  if (unprintedCount > 0)
    printWarning(`${unprintedCount} more ${unprintedCount === 1 ? 'warning is' : 'warnings are'} in result.json`);
  if (result.error !== undefined) printError(result.error);
  writeExports(result, options);
  await (result.kind === 'assess' ? writeAssessmentReports(out, lab, result) : writeRunReports(out, result));
  process.exitCode = exitStatusOfResult(result);
}
