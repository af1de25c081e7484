import { type StepSummary, worstProbe } from '@stplab/measure/model';

/** Returns the worst step: failed steps come first, then the longest outage, then the slowest convergence. */
export function worstStep<Step extends StepSummary>(steps: readonly Step[]): Step | undefined {
  const outageMs = ({ probes }: Step): number => {
    const probe = worstProbe(probes);
    // A probe that did not recover because the fault left it no path at all is not counted as an outage.
    return probe && (probe.reachable || probe.connected !== false) ? probe.outageMs : 0;
  };
  return steps.toSorted(
    (one, other) =>
      Number(one.ok) - Number(other.ok) ||
      outageMs(other) - outageMs(one) ||
      (other.convergenceMs ?? 0) - (one.convergenceMs ?? 0),
  )[0];
}
