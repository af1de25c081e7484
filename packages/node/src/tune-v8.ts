import { setFlagsFromString } from 'node:v8';

/**
 * These flags delay optimisation. The V8 of Node.js 20 counts the bytecode that a function has run, and later versions
 * count its calls.
 */
const OPTIMISE_LATE = process.versions.v8.startsWith('11.3.')
  ? ['--interrupt-budget=1000000']
  : ['--invocation-count-for-maglev=5000', '--invocation-count-for-turbofan=30000'];

/** Heap compaction is put off for this long, which is longer than most runs that measure milliseconds. */
const NO_COMPACTION_MS = 5 * 60_000;

/**
 * V8's defaults suit one busy process with cores to spare. A lab is many processes that idle, and then all need the
 * processor for the same few milliseconds. Call this once the program is loaded. The flags are not given on the command
 * line, because any V8 flag there makes Node.js discard the bytecode of its own modules.
 */
export function tuneV8(): void {
  const flags = [
    // Optimising the state machines' code costs more time than it saves in a failover. Only the code that forwards
    // frames runs often enough to pass these limits.
    ...OPTIMISE_LATE,
    // These make rarely used code quick from its first call, and keep it while the lab is idle.
    '--always-sparkplug',
    '--no-lazy-feedback-allocation',
    '--no-flush-bytecode',
    // The heap is small, so helper threads and new pages would cost more than the collections that they save.
    '--no-parallel-scavenge',
    '--semi-space-growth-factor=1',
  ];
  for (const flag of flags) setFlagsFromString(flag);
  putOffCompaction();
}

/**
 * V8 compacts the heap when a process is about 8 s old, so a whole lab would stall at once during its first steps.
 * Turning incremental marking off prevents that. It must be turned on again later, or a busy node uses twice the memory
 * after half an hour.
 */
function putOffCompaction(): void {
  setFlagsFromString('--no-incremental-marking');
  setTimeout(setFlagsFromString, NO_COMPACTION_MS, '--incremental-marking').unref();
}
