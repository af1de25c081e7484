import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { AssessResult } from '@stplab/measure';
import type { Lab } from '@stplab/topology';
import { htmlPage } from '../page.ts';
import type { AssessData } from './data.ts';
import { networkOf } from './network.ts';
import { summariseWhoIsOut } from './who-is-out.ts';

/** Writes `report.html` into the folder of an assessment, and returns its path. */
export async function writeAssessReport(folder: string, lab: Lab, result: AssessResult): Promise<string> {
  const network = networkOf(lab, result.goals);
  const deviceIndexes = new Map(network.devices.map(({ name }, index) => [name, index]));
  const data: AssessData = {
    ...result,
    network,
    faults: result.faults.map((fault) => ({ ...fault, affected: [] })),
    whoIsOut: result.faults.map(({ affected }) => summariseWhoIsOut(affected, deviceIndexes)),
  };
  const path = join(folder, 'report.html');
  await writeFile(path, htmlPage('assess', gzipSync(JSON.stringify(data))));
  return path;
}
