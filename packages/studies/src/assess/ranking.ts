import { type AssessedFault, labTimes } from '@stplab/measure';
import { append, type Lab } from '@stplab/topology';

/**
 * Sorts faults by severity: permanent loops first, then faults that cut users off, then the rest by the total outage
 * time of their users.
 */
export function worstFirst(one: AssessedFault, other: AssessedFault): number {
  return compareFigures(severityOf(other), severityOf(one));
}

/** Compares two lists of numbers by the first position in which they differ. */
export function compareFigures(one: readonly number[], other: readonly number[]): number {
  return one.map((figure, index) => figure - (other[index] ?? 0)).find(Boolean) ?? 0;
}

function severityOf(fault: AssessedFault): number[] {
  const { outcome, usersCutOff, userSeconds, outageMs, restoreOutageMs, usersOnBridge = 0 } = fault;
  return [
    Number(outcome !== 'crashed'),
    Number(outcome === 'loop'),
    usersCutOff,
    userSeconds,
    outageMs ?? 0,
    Number(outcome === 'not-converged'),
    usersOnBridge,
    restoreOutageMs ?? Number.MAX_VALUE,
  ];
}

/**
 * Sets `like` on each fault that is similar to an earlier one, to the index of that earlier fault. Similar faults
 * differ only in names, in the number of users, and by at most one hello time in their outages.
 */
export function markSimilarFaults(lab: Lab, ranked: readonly AssessedFault[]): AssessedFault[] {
  const { helloMs } = labTimes(lab);
  const names = new Set([...lab.bridges, ...lab.hubs].flatMap(({ name }) => name.split(' ')));
  const isName = (word: string): boolean => /[\d:]/.test(word) || names.has(word.replace(/('s)?[,;]?$/, ''));
  const isNear = (oneMs: number | null, otherMs: number | null): boolean => {
    if (oneMs === null || otherMs === null) return oneMs === otherMs;
    return Math.abs(oneMs - otherMs) <= Math.min(helloMs, Math.max(1, oneMs / 2));
  };
  const firstIndexesByKey = new Map<string, number[]>();
  return ranked.map((fault, index) => {
    const { action, target, place, outcome, users, usersCutOff, usersOnBridge, why } = fault;
    const words = why.split(' ').filter((word) => !isName(word));
    const kindsOfImpact = [users > usersCutOff, usersCutOff > 0, usersOnBridge !== undefined];
    const key = JSON.stringify([action, target.includes(' -> '), place, outcome, kindsOfImpact, words]);
    const like = firstIndexesByKey.get(key)?.find((first) => {
      const { outageMs = null, restoreOutageMs = null } = ranked[first] ?? {};
      return isNear(outageMs, fault.outageMs) && isNear(restoreOutageMs, fault.restoreOutageMs);
    });
    if (like === undefined) append(firstIndexesByKey, key, index);
    return like === undefined ? fault : { ...fault, like };
  });
}
