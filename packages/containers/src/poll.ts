import { setTimeout } from 'node:timers/promises';

const RETRY_INTERVAL_MS = 100;
const POLL_INTERVAL_MS = 500;

/** Repeats `attempt` until it succeeds. Throws the last failure when the time is up, or when `shouldStop` says so. */
export async function retry<T>(timeoutMs: number, attempt: () => Promise<T>, shouldStop?: () => boolean): Promise<T> {
  const deadlineMs = performance.now() + timeoutMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (shouldStop?.() || performance.now() > deadlineMs) throw error;
    }
    await setTimeout(RETRY_INTERVAL_MS);
  }
}

/** Runs `check` twice a second in the background, for as long as `condition` holds. A check that fails is ignored. */
export function pollWhile(condition: () => boolean, check: () => Promise<void>): void {
  const loop = async (): Promise<void> => {
    while (condition()) {
      await check().catch(() => {});
      await setTimeout(POLL_INTERVAL_MS, null, { ref: false });
    }
  };
  void setTimeout(POLL_INTERVAL_MS, null, { ref: false }).then(loop);
}
