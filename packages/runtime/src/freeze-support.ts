import { UsageError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import { type Action, applyAction, type Conditions } from '@stplab/topology';

/** Whether a runtime can freeze a node on this system. Windows has no SIGSTOP with which to suspend a process. */
export function canFreeze(runtime: RuntimeName): boolean {
  return runtime !== 'process' || process.platform !== 'win32';
}

/**
 * Returns why the runtime cannot play these steps, or null if it can. `conditions` holds the faults that are in force
 * before the first step.
 */
export function whyUnplayable(
  runtime: RuntimeName,
  conditions: Conditions,
  steps: readonly { action: Action }[],
): string | null {
  if (canFreeze(runtime)) return null;
  let before = conditions;
  for (const { action } of steps) {
    const after = applyAction(before, action);
    for (const [node, condition] of after.nodes) {
      if (condition !== 'frozen' || before.nodes.get(node) === 'frozen') continue;
      return `cannot freeze ${node}: Windows cannot suspend a process, so "freeze" needs the docker or sim runtime`;
    }
    before = after;
  }
  return null;
}

/** Throws a `UsageError` if the runtime cannot play these steps. Call it before any of them touches the lab. */
export function requirePlayable(...args: Parameters<typeof whyUnplayable>): void {
  const reason = whyUnplayable(...args);
  if (reason !== null) throw new UsageError(reason);
}
