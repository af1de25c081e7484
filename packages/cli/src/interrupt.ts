import { Exit } from './exit-status.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/**
 * Signals within this time of the first count as the same one. Under npm, one Ctrl-C arrives twice: once from the
 * terminal and once forwarded by npm.
 */
const DUPLICATE_SIGNAL_MS = 1000;

/**
 * Runs `work` with a signal that Ctrl-C aborts, so that the work can clean up and keep its results. A second Ctrl-C
 * exits immediately.
 */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let firstMs = Infinity;
  const interrupt = (): void => {
    if (performance.now() - firstMs > DUPLICATE_SIGNAL_MS) process.exit(Exit.interrupted);
    firstMs = Math.min(firstMs, performance.now());
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
