import type { ProbeResult, StepResult } from './result.ts';

/** Formats a time in milliseconds the way stplab's tables print it, such as `1.9 ms`, `312 ms` or `30.02 s`. */
export function formatMs(ms: number): string {
  if (Math.abs(ms) >= 999.5) return `${Number((ms / 1000).toFixed(2))} s`;
  return `${Number(ms.toFixed(Math.abs(ms) < 1 ? 2 : Math.abs(ms) < 100 ? 1 : 0))} ms`;
}

/**
 * Formats a probe's outage. A probe that never recovered gets a word in place of a time, because its `outageMs` only
 * measures how long the step went on.
 */
export function formatOutage({ reachable, connected, outageMs }: ProbeResult): string {
  if (reachable) return formatMs(outageMs);
  return connected === false ? 'partitioned' : 'not recovered';
}

/**
 * Returns the probe with the worst result. Worst is a probe that has a path but never recovered, then the one with the
 * longest outage. A partitioned probe is returned only if there is no other.
 */
export function worstProbe(probes: readonly ProbeResult[]): ProbeResult | undefined {
  const rank = ({ reachable, connected, outageMs }: ProbeResult): number =>
    reachable ? outageMs : connected === false ? -1 : Number.MAX_VALUE;
  return probes.toSorted((one, other) => rank(other) - rank(one))[0];
}

/** Formats the step's worst outage, followed by the number of probes that have no path left. */
export function formatStepOutage({ probes }: Pick<StepResult, 'probes'>): string {
  const worst = worstProbe(probes);
  if (!worst) return '-';
  const partitioned = probes.filter(({ reachable, connected }) => !reachable && connected === false).length;
  const areSomePartitioned = partitioned > 0 && partitioned < probes.length;
  return areSomePartitioned ? `${formatOutage(worst)}, ${partitioned} partitioned` : formatOutage(worst);
}

export function formatConvergence({
  converged,
  convergenceMs,
}: Pick<StepResult, 'converged' | 'convergenceMs'>): string {
  if (convergenceMs !== null) return formatMs(convergenceMs);
  return converged === null ? 'cut short' : 'did not converge';
}

export function stepTitle({ action, target }: Pick<StepResult, 'action' | 'target'>): string {
  return `${action} ${target}`.trim();
}

/** Rounds a time to the microsecond, which is finer than stplab can measure. Adding 0 turns -0 into 0. */
export function roundMs(ms: number): number {
  return Math.round(ms * 1000) / 1000 + 0;
}
