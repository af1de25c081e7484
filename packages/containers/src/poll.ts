import { setTimeout } from 'node:timers/promises';

const RETRY_MS = 100;
const WATCH_MS = 500;

/** Tries until an attempt succeeds. Throws the last failure when the time is up, or once it `givesUp`. */
export async function poll<T>(patienceMs: number, attempt: () => Promise<T>, givesUp?: () => boolean): Promise<T> {
  const deadlineMs = performance.now() + patienceMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (givesUp?.() || performance.now() > deadlineMs) throw error;
    }
    await setTimeout(RETRY_MS);
  }
}

/** Looks twice a second, in the background, for as long as `goesOn`. A look that fails has seen nothing. */
export function watchWhile(goesOn: () => boolean, look: () => Promise<void>): void {
  const next = async (): Promise<void> => {
    while (goesOn()) {
      await look().catch(() => {});
      await setTimeout(WATCH_MS, null, { ref: false });
    }
  };
  void setTimeout(WATCH_MS, null, { ref: false }).then(next);
}
