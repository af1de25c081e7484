/** A set of VLANs or MST instances, with one bit for each. This makes `1-4094` on every port of a chassis cheap. */
export type IdSet = bigint;

export const MAX_ID = 4094;

export function idRange(first: number, last = first): IdSet {
  return ((1n << BigInt(last - first + 1)) - 1n) << BigInt(first);
}

export const ALL_VLANS = idRange(1, MAX_ID);

export function idSet(ids: Iterable<number>): IdSet {
  let set = 0n;
  for (const id of new Set(ids)) set |= idRange(id);
  return set;
}

export function hasId(set: IdSet, id: number): boolean {
  return set !== 0n && (set & idRange(id)) !== 0n;
}

/** Returns the ranges of consecutive ids in a set, in ascending order. */
export function rangesOf(set: IdSet): [first: number, last: number][] {
  const bits = set.toString(2);
  const top = bits.length - 1;
  return [...bits.matchAll(/1+/g)]
    .map(({ 0: run, index }): [number, number] => [top - index - run.length + 1, top - index])
    .reverse();
}

export function idsOf(set: IdSet): number[] {
  const ids: number[] = [];
  for (const [first, last] of rangesOf(set)) for (let id = first; id <= last; id++) ids.push(id);
  return ids;
}

/** Parses a list such as `1,3,5-9`. Returns null unless every id is from `lowest` to 4094. */
export function parseIds(text: string, lowest = 1): IdSet | null {
  let set = 0n;
  for (const part of text.split(',')) {
    const match = /^(\d{1,4})(?:-(\d{1,4}))?$/.exec(part);
    if (!match) return null;
    const first = Number(match[1]);
    const last = Number(match[2] ?? first);
    if (first < lowest || last < first || last > MAX_ID) return null;
    set |= idRange(first, last);
  }
  return set;
}

export function formatIds(set: IdSet): string {
  return rangesOf(set)
    .map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`))
    .join(',');
}

/**
 * The values that commands have assigned to VLANs or instances, oldest first. An undefined value restores the default.
 */
export type Assignments = { ids: IdSet; value: number | undefined }[];

/** Returns the latest value of each id in `idsToFind`. Ids that are at their default are left out. */
export function assignedValues(assignments: Assignments, idsToFind: IdSet): Map<number, number> {
  const values = new Map<number, number>();
  let remainingIds = idsToFind;
  for (const { ids, value } of assignments.toReversed()) {
    const assignedIds = ids & remainingIds;
    if (assignedIds === 0n) continue;
    if (value !== undefined) for (const id of idsOf(assignedIds)) values.set(id, value);
    remainingIds &= ~ids;
  }
  return values;
}
