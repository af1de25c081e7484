import { runInNewContext } from 'node:vm';
import type { YamlField } from '../yaml-field.ts';

const MATCH_TIMEOUT_MS = 1000;

/** Whether a group's member is a pattern: a regular expression after `~`, or a name with wildcards. */
export function isPattern(member: string): boolean {
  return /^~|[*?[]/.test(member);
}

/** Returns the names that a pattern matches in full. `field` is where the pattern is written. */
export function namesMatching(pattern: string, names: string[], field: YamlField): string[] {
  const source = `^(?:${pattern.startsWith('~') ? pattern.slice(1) : wildcardsAsRegExp(pattern)})$`;
  try {
    // A regular expression can take exponential time, and only a script with a timeout can be stopped.
    const context = { names, expression: new RegExp(source) };
    const script = 'names.filter((name) => expression.test(name))';
    const matches: unknown = runInNewContext(script, context, { timeout: MATCH_TIMEOUT_MS });
    const matched = new Set<unknown>(Array.isArray(matches) ? matches : []);
    return names.filter((name) => matched.has(name));
  } catch {
    return field.refuse('is not a valid pattern, or takes too long to match');
  }
}

function wildcardsAsRegExp(pattern: string): string {
  return pattern
    .replace(/[.+^$(){}|\\]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.')
    .replaceAll('[!', '[^');
}
