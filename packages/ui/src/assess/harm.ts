// The levels of harm that a failure can do. They set the colours of the drawing, the ranking and the timeline.
import type { AssessedFault } from '@stplab/measure/model';

/**
 * The levels, from worst to best. `lasting` means that some users never recover, and `brief` is shorter than `short`.
 * `unknown` ranks above the mild levels, so that it is never mistaken for harmless.
 */
export const HARMS = ['lasting', 'long', 'unknown', 'short', 'brief', 'none'] as const;
export type Harm = (typeof HARMS)[number];

const LONG_MS = 10_000;
const SHORT_MS = 1000;

export const HARM_LABELS: Record<Harm, string> = {
  lasting: 'does not recover',
  long: 'out for 10 s or more',
  unknown: 'not known',
  short: 'out for 1 to 10 s',
  brief: 'out for under 1 s',
  none: 'no outage',
};

/** Returns the level of harm of an outage. Null means an outage that never ends. */
export function harmOfOutage(outageMs: number | null): Harm {
  if (outageMs === null) return 'lasting';
  if (outageMs >= LONG_MS) return 'long';
  return outageMs >= SHORT_MS ? 'short' : 'brief';
}

export function harmOfFault({ outcome, users, usersCutOff, outageMs }: AssessedFault): Harm {
  if (outcome === 'crashed') return 'unknown';
  if (outcome === 'loop' || outcome === 'not-converged' || usersCutOff > 0) return 'lasting';
  return users === 0 && !outageMs ? 'none' : harmOfOutage(outageMs);
}

/** Returns the worst of the levels, or `unknown` if the list is empty. */
export function worstHarm(harms: readonly Harm[]): Harm {
  return HARMS.find((harm) => harms.includes(harm)) ?? 'unknown';
}
