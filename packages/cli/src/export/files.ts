import { accessSync, constants, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { messageOf, UsageError } from '@stplab/errors';
import type { AnyResult, AssessResult } from '@stplab/measure';
import { writeChunks } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { writeAssessReport, writeReport } from '@stplab/ui';
import { csvChunks } from './csv.ts';
import { junitOf } from './junit.ts';

export interface ExportPaths {
  junit?: string;
  csv?: string;
}

/** Throws if an export file could not be written, so that the user learns it before a long run. It creates no file. */
export function checkExportPaths({ junit, csv }: ExportPaths, labPath: string): void {
  const usedPaths = new Set([resolve(labPath)]);
  for (const [flag, path] of Object.entries({ '--junit': junit, '--csv': csv })) {
    if (path === undefined) continue;
    const problem = usedPaths.has(resolve(path)) ? 'the command names that file twice' : whyNotWritable(resolve(path));
    if (problem) throw new UsageError(`cannot write ${flag} ${path}: ${problem}`);
    usedPaths.add(resolve(path));
  }
}

function whyNotWritable(path: string): string | null {
  let nearestExisting = path;
  while (!existsSync(nearestExisting)) nearestExisting = dirname(nearestExisting);
  const isFolder = statSync(nearestExisting).isDirectory();
  if (isFolder === (nearestExisting === path))
    return isFolder ? 'it is a folder' : `${nearestExisting} is not a folder`;
  try {
    accessSync(nearestExisting, constants.W_OK);
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

export function writeExports(result: AnyResult | AssessResult, { junit, csv }: ExportPaths): void {
  if (junit !== undefined) write(junit, [junitOf(result)]);
  if (csv !== undefined && result.kind !== 'chaos' && result.kind !== 'assess') write(csv, csvChunks(result));
}

/** Adds `steps.csv` and `report.html` to a run folder. */
export async function writeRunReports(folder: string, result: AnyResult): Promise<void> {
  writeExports(result, { csv: join(folder, 'steps.csv') });
  await writeReport(folder, result);
}

/**
 * Writes the HTML report of an assessment. Its worst faults were run again with probes, each in a subfolder, and those
 * replays get their reports first.
 */
export async function writeAssessmentReports(folder: string, lab: Lab, result: AssessResult): Promise<void> {
  for (const replay of result.faults.flatMap(({ measured }) => measured.flatMap((each) => each.folder ?? []))) {
    await writeRunReports(join(folder, replay), JSON.parse(readFileSync(join(folder, replay, 'result.json'), 'utf8')));
  }
  await writeAssessReport(folder, lab, result);
}

function write(path: string, chunks: Iterable<string>): void {
  mkdirSync(dirname(path), { recursive: true });
  writeChunks(path, chunks);
}
