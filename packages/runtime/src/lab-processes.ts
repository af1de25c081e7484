import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { EnvironmentError, messageOf } from '@stplab/errors';

/**
 * Returns the argument that marks a process as part of a lab that `stplab up` started. A process id alone would not
 * identify the process, because the system reuses the id once the process has ended.
 */
export function labIdArgument(labId: string): string {
  return `--lab-id=${labId}`;
}

/** Whether the process has this lab's id on its command line. */
export function labHasProcess(labId: string, pid: number): boolean {
  return argumentsOf(pid).includes(labIdArgument(labId));
}

/** Whether the process is running, whoever owns it. A zombie counts as dead, since an orphan may never be reaped. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && 'code' in error && error.code === 'EPERM';
  }
  return !/^State:\s+Z/m.test(orElse('', () => readFileSync(`/proc/${pid}/status`, 'latin1')));
}

/** Kills all of a lab's processes with SIGKILL, including stopped ones. Returns how many there were. */
export function killProcessesOf(labId: string): number {
  const pids = candidatePids(labId).filter((pid) => labHasProcess(labId, pid));
  for (const pid of pids) orElse(false, () => process.kill(pid, 'SIGKILL'));
  return pids.length;
}

function candidatePids(labId: string): number[] {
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

/** Returns `fallback` if `work` throws, as it does when the process that it looks at has just ended. */
function orElse<T>(fallback: T, work: () => T): T {
  try {
    return work();
  } catch {
    return fallback;
  }
}
