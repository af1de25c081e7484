import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

/**
 * This module is loaded before the command. On exit it writes the resource usage of the whole process to file
 * descriptor 3.
 */
const REPORTER = `
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));
`;

export interface CommandUsage {
  cpuS: number;
  wallS: number;
  peakMb: number;
  stdout: string;
}

/**
 * Runs the stplab that is built in a checkout, and returns the time and memory that it used. Exit status 1 only means
 * that the network failed a check, so it is not an error.
 */
export function usageOfStplab(checkout: string, args: readonly string[]): CommandUsage {
  const reporter = `data:text/javascript,${encodeURIComponent(REPORTER)}`;
  const startMs = performance.now();
  const { status, output, error } = spawnSync(
    process.execPath,
    ['--import', reporter, join(checkout, 'dist/stplab.js'), ...args],
    {
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
  if (error) throw new Error(`stplab could not be started: ${error.message}`);
  const wallS = (performance.now() - startMs) / 1000;
  const [, stdout, stderr, report] = output;
  if (!report || status === 2 || status === 3) throw new Error(`stplab ${args.join(' ')} failed:\n${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(report) as NodeJS.ResourceUsage;
  return { cpuS: (userCPUTime + systemCPUTime) / 1e6, wallS, peakMb: (maxRSS * 1024) / 1e6, stdout: stdout ?? '' };
}
