import type { Continuations } from '@stplab/switch-config/cisco';
import { KEYWORD_HELP } from './keyword-help.ts';

/** Combines what several grammars allow after the same words. Returns null if no grammar knows those words. */
export function mergeContinuations(all: (Continuations | null)[]): Continuations | null {
  const known = all.filter((one) => one !== null);
  if (known.length === 0) return null;
  return {
    keywords: [...new Set(known.flatMap(({ keywords }) => keywords))].sort(),
    parameters: [...new Set(known.flatMap(({ parameters }) => parameters))],
    complete: known.some(({ complete }) => complete),
  };
}

/** Formats the help for a `?` that is typed after a space. */
export function helpLines({ keywords, parameters, complete }: Continuations): string[] {
  const entries = [
    ...parameters.map(({ shown, help }) => ({ shown, help })),
    ...keywords.map((shown) => ({ shown, help: KEYWORD_HELP[shown] ?? '' })),
    ...(complete ? [{ shown: '<cr>', help: '' }] : []),
  ];
  const width = Math.max(...entries.map(({ shown }) => shown.length));
  return entries.map(({ shown, help }) => `  ${shown.padEnd(width)}  ${help}`.trimEnd());
}
