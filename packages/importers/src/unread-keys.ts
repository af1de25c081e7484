import { append, listed } from '@stplab/topology';
import type { YamlField } from './yaml-field.ts';

const MAX_LISTED_PLACES = 3;
const MAX_NOTES = 40;

/** A key of any other form may be a line of a configuration that was indented wrongly, and so may hold a password. */
const QUOTABLE_KEY = /^[\p{L}\d_.-]{1,40}$/u;

/**
 * Returns one note for each key of a topology file that its importer neither read nor declared harmless. The notes name
 * keys and never values.
 */
export function unreadKeyNotes(file: YamlField): string[] {
  const placesByKey = new Map<string, string[]>();
  for (const path of file.unreadPaths()) {
    const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${QUOTABLE_KEY.test(key) ? key : '…'}`));
    const key = steps.pop()?.slice(1) ?? '';
    append(placesByKey, key, steps.join('').slice(1) || 'the top level');
  }
  const notes = [...placesByKey].map(
    ([key, places]) => `the key "${key}" at ${listed(places, 'and', MAX_LISTED_PLACES)}, which stplab does not read`,
  );
  if (notes.length <= MAX_NOTES) return notes;
  return [...notes.slice(0, MAX_NOTES), `${notes.length - MAX_NOTES} more keys that stplab does not read`];
}
