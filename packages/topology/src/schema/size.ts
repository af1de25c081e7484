import { readRanges } from '@stplab/bridge-keys';
import { type Path, refuse } from '../lab-error.ts';
import { formatCount, LIMITS } from '../limits.ts';
import { entriesOf } from './structures.ts';

/** Refuses a document that aliases or ranges would make too large, without expanding either. */
export function checkSize(document: unknown): void {
  let values = 0;
  let vlans = 0;
  let settings = 0;
  let characters = 0;

  /** `copies` is how many times the value is repeated, because it lies under a key such as `10-20`. */
  function visit(value: unknown, path: Path, copies: number): void {
    if (path.length > LIMITS.nesting) refuse(path.slice(0, 3), `is nested over the limit of ${LIMITS.nesting} levels`);
    const key = path.at(-1);
    characters += (typeof value === 'string' ? value.length : 0) + (typeof key === 'string' ? key.length : 0);
    vlans += copies * countListed(value);
    if (copies > 1) settings += copies;
    if (++values > LIMITS.values) overLimit(path, LIMITS.values, 'values');
    if (characters > LIMITS.fileBytes) overLimit(path, LIMITS.fileBytes, 'characters');
    if (vlans > LIMITS.listedVlans) overLimit(path, LIMITS.listedVlans, 'listed VLANs');
    if (settings > LIMITS.vlanSettings) overLimit(path, LIMITS.vlanSettings, 'settings for listed VLANs');
    if (Array.isArray(value)) value.forEach((item, index) => visit(item, [...path, index], copies));
    else for (const [name, entry] of entriesOf(value) ?? []) visit(entry, [...path, name], copies * countListed(name));
  }

  visit(document, [], 1);
}

function overLimit(path: Path, limit: number, what: string): never {
  return refuse(
    path.slice(0, 2),
    `with aliases and ranges expanded, the lab is over the limit of ${formatCount(limit)} ${what}`,
  );
}

/** Returns how many numbers a list such as `1,3,5-9` names. Any other value counts as 1. */
function countListed(value: unknown): number {
  const ranges = typeof value === 'string' && /^\s*\d/.test(value) ? readRanges(value) : undefined;
  return ranges?.reduce((count, [first, last]) => count + last - first + 1, 0) ?? 1;
}
