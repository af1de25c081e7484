import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

/** Loaded before the command. It hands over what all the threads of the process have used. */
const REPORTER = `
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));
`;

export interface Usage {
  cpuS: number;
  wallS: number;
  peakMb: number;
  stdout: string;
}

/** Runs the stplab that is built in a checkout. Exit status 1 is a verdict on the network, and no error. */
export function usageOfStplab(checkout: string, args: readonly string[]): Usage {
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
