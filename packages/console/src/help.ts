import type { Continuations } from '@stplab/switch-config/cisco';
import { KEYWORD_HELP } from './keyword-help.ts';

/**
 * Combines the continuations of several grammars: the keywords and parameters that each allows after the words typed so
 * far. Returns null if no grammar knows those words.
 */
export function mergeContinuations(all: (Continuations | null)[]): Continuations | null {
  const knownContinuations = all.filter((one) => one !== null);
  if (knownContinuations.length === 0) return null;
  return {
    keywords: [...new Set(knownContinuations.flatMap(({ keywords }) => keywords))].sort(),
    parameters: [...new Set(knownContinuations.flatMap(({ parameters }) => parameters))],
    complete: knownContinuations.some(({ complete }) => complete),
  };
}

/** Formats the help for a `?` that is typed after a space. */
export function helpLines({ keywords, parameters, complete }: Continuations): string[] {
  const entries = [
    ...parameters.map(({ placeholder, help }) => ({ word: placeholder, help })),
    ...keywords.map((word) => ({ word, help: KEYWORD_HELP[word] ?? '' })),
    ...(complete ? [{ word: '<cr>', help: '' }] : []),
  ];
  const width = Math.max(...entries.map(({ word }) => word.length));
  return entries.map(({ word, help }) => `  ${word.padEnd(width)}  ${help}`.trimEnd());
}
