// Operations on sets of times. A set is a list of outages that are in ascending order and do not overlap.
import type { Outage } from '@stplab/measure';

export const ALWAYS: readonly Outage[] = [[-Infinity, null]];

function endOf([, toMs]: Outage): number {
  return toMs ?? Infinity;
}

function outage(fromMs: number, toMs: number): Outage {
  return [fromMs, toMs === Infinity ? null : toMs];
}

/** Returns the times that are in both sets. */
export function intersection(some: readonly Outage[], others: readonly Outage[]): Outage[] {
  return some.flatMap((one) =>
    others.flatMap((other) => {
      const [fromMs, toMs] = [Math.max(one[0], other[0]), Math.min(endOf(one), endOf(other))];
      return fromMs < toMs ? [outage(fromMs, toMs)] : [];
    }),
  );
}

/** Returns the times that are in either set. Outages that are at most `withinMs` apart are merged. */
export function union(some: readonly Outage[], others: readonly Outage[], withinMs = 0): Outage[] {
  const merged: Outage[] = [];
  for (const next of [...some, ...others].sort(([one], [other]) => one - other)) {
    const last = merged.at(-1);
    if (last && next[0] <= endOf(last) + withinMs)
      merged[merged.length - 1] = outage(last[0], Math.max(endOf(last), endOf(next)));
    else merged.push(next);
  }
  return merged;
}

/**
 * Clips outages to the period from `startMs` to `endMs`, and makes their times relative to `startMs`. An outage that
 * lasts until `endMs` is returned with no end.
 */
export function clipTo(outages: readonly Outage[], startMs: number, endMs: number): Outage[] {
  return intersection(outages, [outage(startMs, endMs)]).map((each) =>
    outage(each[0] - startMs, endOf(each) >= endMs ? Infinity : endOf(each) - startMs),
  );
}

/** Returns the length of the longest outage, or null if an outage never ends. */
export function longestMs(outages: readonly Outage[]): number | null {
  const longest = outages.reduce((most, each) => Math.max(most, endOf(each) - each[0]), 0);
  return longest === Infinity ? null : longest;
}

/** Returns the longest of these lengths, or null if any of them is null, which means endless. */
export function longestOf(lengthsMs: readonly (number | null)[]): number | null {
  return lengthsMs.includes(null) ? null : lengthsMs.reduce<number>((most, each) => Math.max(most, each ?? 0), 0);
}

export function totalMs(outages: readonly Outage[]): number {
  return outages.reduce((sum, each) => sum + endOf(each) - each[0], 0);
}
