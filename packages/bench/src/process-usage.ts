import { readdirSync, readFileSync } from 'node:fs';

function memoryMb(pid: number, file: string, field: string): number {
  const [, kilobytes] =
    new RegExp(`^${field}:\\s+(\\d+) kB`, 'm').exec(readFileSync(`/proc/${pid}/${file}`, 'latin1')) ?? [];
  return (Number(kilobytes) * 1024) / 1e6;
}

/**
 * Returns the proportional set size (PSS): a process's private pages, plus its share of the pages that it shares with
 * others.
 */
export function pssMb(pid: number): number {
  return memoryMb(pid, 'smaps_rollup', 'Pss');
}

/** Returns the size of a process's anonymous pages. Unlike the PSS, it does not depend on what else is running. */
export function anonymousMb(pid: number): number {
  return memoryMb(pid, 'status', 'RssAnon');
}

/** Returns the CPU time that all threads of these processes have used. */
export function cpuMs(pids: readonly number[]): number {
  let nanoseconds = 0;
  for (const pid of pids) {
    for (const thread of readdirSync(`/proc/${pid}/task`)) {
      nanoseconds += parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'latin1'));
    }
  }
  return nanoseconds / 1e6;
}
