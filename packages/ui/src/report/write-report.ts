import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { AnyResult } from '@stplab/measure';
import { jsonChunks, ONE_LINE } from '@stplab/orchestrator';
import { htmlPage } from '../page.ts';
import type { ReportData } from './data.ts';
import { readReplays } from './read-replays.ts';
import { planReport } from './study.ts';

/** Writes `report.html` into a run folder, and returns its path. The folder's other files must be complete. */
export async function writeReport(folder: string, result: AnyResult): Promise<string> {
  const { lab, runtime, seed, ok, warnings, interrupted, error } = result;
  const { study, replayRequests } = planReport(result);
  const stopped = error ?? (interrupted ? 'The run was stopped by the user.' : null);
  const replays = await readReplays(folder, replayRequests);
  const data: ReportData = { lab, runtime, seed, ok, warnings, stopped, study, replays };
  const path = join(folder, 'report.html');
  const json = Buffer.concat(Array.from(jsonChunks(data, ONE_LINE), (chunk) => Buffer.from(chunk)));
  writeFileSync(path, htmlPage('report', gzipSync(json)));
  return path;
}
