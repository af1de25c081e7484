import type { Continuations } from '@stplab/switch-config/cisco';
import { KEYWORD_HELP } from './keyword-help.ts';

/** What may follow some words in any of several grammars. Null if none knows the words. */
export function merged(all: (Continuations | null)[]): Continuations | null {
  const known = all.filter((one) => one !== null);
  if (known.length === 0) return null;
  return {
    keywords: [...new Set(known.flatMap(({ keywords }) => keywords))].sort(),
    parameters: [...new Set(known.flatMap(({ parameters }) => parameters))],
    complete: known.some(({ complete }) => complete),
  };
}

/** The answer to a `?` that stands as a word of its own. */
export function helpLines({ keywords, parameters, complete }: Continuations): string[] {
  const entries = [
    ...parameters.map(({ shown, help }) => ({ shown, help })),
    ...keywords.map((shown) => ({ shown, help: KEYWORD_HELP[shown] ?? '' })),
    ...(complete ? [{ shown: '<cr>', help: '' }] : []),
  ];
  const width = Math.max(...entries.map(({ shown }) => shown.length));
  return entries.map(({ shown, help }) => `  ${shown.padEnd(width)}  ${help}`.trimEnd());
}
