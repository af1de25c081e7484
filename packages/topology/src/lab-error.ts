import { distance } from 'fastest-levenshtein';
import { fileNameWithoutSecrets, textWithoutSecrets } from './safe-text.ts';

/** The keys and list positions that lead to a value. */
export type Path = readonly (string | number)[];

export interface Place {
  file?: string;
  line?: number;
  path?: Path;
}

/** An error in the user's input. The message reads `file:line: path: reason`, with the parts that are known. */
export class LabError extends Error {
  override readonly name = 'LabError';

  constructor(
    readonly reason: string,
    readonly place: Place = {},
  ) {
    super(withPlace(reason, place));
  }
}

/** Throws a `LabError` about the value at `path`. */
export function refuse(path: Path, reason: string): never {
  throw new LabError(reason, { path });
}

export function withPlace(reason: string, { file, line, path = [] }: Place): string {
  const name = file && fileNameWithoutSecrets(file);
  const source = line === undefined ? name : name === undefined ? `line ${line}` : `${name}:${line}`;
  const keys = path.map((key, at) =>
    typeof key === 'number' ? `[${key}]` : `${at ? '.' : ''}${shownKey(key, path, at)}`,
  );
  return printable([source, keys.join(''), reason].filter(Boolean).join(': '));
}

const NODE_SECTIONS: unknown[] = ['bridges', 'hosts', 'hubs', 'externals'];

/**
 * Returns a key as a message may show it. A node's name may have spaces. Any other key with spaces may be a stray line
 * of a switch configuration, with a password in it, so it is cut short.
 */
function shownKey(key: string, path: Path, at: number): string {
  const isNodeName = at === 1 && NODE_SECTIONS.includes(path[0]) && !/[:\r\n]/.test(key);
  return shortened(isNodeName ? key : textWithoutSecrets(key));
}

const QUOTED_LENGTH = 60;

export function quote(text: string): string {
  return `"${shortened(text)}"`;
}

/** Quotes invalid input for a message, and leaves out any part that could hold a password. */
export function quoteWithoutSecrets(text: string): string {
  return quote(textWithoutSecrets(text));
}

function shortened(text: string): string {
  return text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
}

/**
 * Escapes control and invisible characters, which would act on a terminal or hide the mistake that is being reported.
 */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** Returns `; did you mean "…"?` if one of the options is close to what was given, and otherwise an empty string. */
export function suggestion(input: string, options: Iterable<string>): string {
  const typed = shortened(input).toLowerCase();
  let best = '';
  let fewestTypos = Math.max(typed.length > 4 ? 2 : 1, Math.floor(typed.length / 4)) + 1;
  for (const option of options) {
    const spelled = option.toLowerCase();
    const edits = distance(typed, spelled);
    if (edits >= fewestTypos + 1 || edits >= Math.max(typed.length, option.length)) continue;
    // Two swapped letters are one typo, though they count as two edits.
    const typos = edits === 2 && [...typed].sort().join('') === [...spelled].sort().join('') ? 1 : edits;
    if (typos < fewestTypos) [best, fewestTypos] = [option, typos];
  }
  return best && `; did you mean ${quote(best)}?`;
}

/** Joins items as a sentence would, such as `a, b or c`. */
export function listed(items: readonly (string | number)[], conjunction: 'and' | 'or', most = 12): string {
  const shown = items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}` : shown.join('');
}
