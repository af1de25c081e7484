import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { EnvironmentError, messageOf } from '@stplab/errors';

/**
 * Every process of a lab that stays up carries the lab's random id on its command line. A process id alone proves
 * nothing, since the system gives it to another process once its owner has ended.
 */
export function labIdArgument(labId: string): string {
  return `--lab-id=${labId}`;
}

export function belongsTo(labId: string, pid: number): boolean {
  return argumentsOf(pid).includes(labIdArgument(labId));
}

/** Any user's. One that has ended keeps its id until its parent asks after it, which an orphan's may never do. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && 'code' in error && error.code === 'EPERM';
  }
  return !/^State:\s+Z/m.test(orElse('', () => readFileSync(`/proc/${pid}/status`, 'latin1')));
}

/** Ends them at once, stopped ones too. Returns how many there were. */
export function killProcessesOf(labId: string): number {
  const pids = candidates(labId).filter((pid) => belongsTo(labId, pid));
  for (const pid of pids) orElse(false, () => process.kill(pid, 'SIGKILL'));
  return pids.length;
}

function candidates(labId: string): number[] {
  if (process.platform === 'linux') return readdirSync('/proc').map(Number).filter(Boolean);
  return commandLines().flatMap(([pid, line]) => (line.includes(labId) ? pid : []));
}

function argumentsOf(pid: number): string[] {
  if (process.platform === 'linux') return orElse('', () => readFileSync(`/proc/${pid}/cmdline`, 'utf8')).split('\0');
  return commandLines().flatMap(([other, line]) => (other === pid ? line.split(/\s+/) : []));
}

function commandLines(): [pid: number, line: string][] {
  const [command = '', ...args] =
    process.platform === 'win32'
      ? [
          'powershell',
          '-NoProfile',
          '-Command',
          'Get-CimInstance Win32_Process | % { "$($_.ProcessId) $($_.CommandLine)" }',
        ]
      : ['ps', '-A', '-ww', '-o', 'pid=', '-o', 'args='];
  try {
    const listing = execFileSync(command, args, { encoding: 'utf8', maxBuffer: Infinity, windowsHide: true });
    return listing.split('\n').map((line) => [parseInt(line), line]);
  } catch (error) {
    throw new EnvironmentError(`cannot list this machine's processes with "${command}": ${messageOf(error)}`);
  }
}

/** For a process that may end at any moment. */
function orElse<T>(fallback: T, work: () => T): T {
  try {
    return work();
  } catch {
    return fallback;
  }
}
