import { type AnyResult, type AssessResult, pluralize } from '@stplab/measure';
import { claimFolder, resultPath } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { exitStatusOfResult } from './exit-status.ts';
import {
  checkExportPaths,
  completeAssessment,
  completeFolder,
  type ExportPaths,
  writeExports,
} from './export/files.ts';
import { interruptible } from './interrupt.ts';
import { escapeControls, print, printError, printFile, printWarning } from './terminal/print.ts';
import { Progress } from './terminal/progress.ts';
import { qualityLine } from './terminal/quality-line.ts';

const MOST_WARNINGS_PRINTED = 20;

export interface Report {
  /** Empty ones are left out. */
  sections: string[];
  verdict: string;
  /** Fewer than usual, where they would push the answer off the screen. */
  mostWarnings?: number;
}

interface Job<Result> {
  lab: Lab;
  path: string;
  /** What the first line says of the lab, in place of its bridges and links. */
  size?: string;
  options: ExportPaths & { out?: string; json?: boolean; runtime: string };
  /** It writes result.json into `out`, and `--json` prints that file. */
  work(context: { out: string; signal: AbortSignal; progress: Progress }): Promise<Result>;
  report(result: Result, folder: string): Report;
}

/** What run and the studies do around their work: claim a folder, survive Ctrl-C, print, save, and set the exit status. */
export async function produceResult<Result extends AnyResult | AssessResult>({
  lab,
  path,
  size,
  options,
  work,
  report,
}: Job<Result>): Promise<void> {
  checkExportPaths(options, path);
  const out = claimFolder(options.out, lab.name);
  const progress = new Progress();
  const contents = size ?? `${pluralize(lab.bridges.length, 'bridge')}, ${pluralize(lab.links.length, 'link')}`;
  progress.log(`${lab.name}: ${contents} (${options.runtime})`);
  const result = await interruptible((signal) => work({ out, signal, progress })).finally(() => progress.stop());

  let mostWarnings = MOST_WARNINGS_PRINTED;
  if (options.json) await printFile(resultPath(out));
  else {
    const { sections, verdict, ...limits } = report(result, out);
    mostWarnings = limits.mostWarnings ?? mostWarnings;
    const closing = `${verdict} Runtime ${result.runtime}, seed ${result.seed}. Results are in ${escapeControls(out)}`;
    for (const section of [...sections, qualityLine(result), closing]) if (section) print(`\n${section}`);
  }
  result.warnings.slice(0, mostWarnings).forEach(printWarning);
  const unprinted = result.warnings.length - mostWarnings;
  if (unprinted > 0)
    printWarning(`${unprinted} more ${unprinted === 1 ? 'warning is' : 'warnings are'} in result.json`);
  if (result.error !== undefined) printError(result.error);
  writeExports(result, options);
  await (result.kind === 'assess' ? completeAssessment(out, lab, result) : completeFolder(out, result));
  process.exitCode = exitStatusOfResult(result);
}
