import { Given } from './given.ts';
import { type Parameter, PARAMETERS } from './parameters.ts';

/**
 * A command's syntax and what it stands for. In the syntax, `a|b` is a choice, `[…]` is optional, and `<name>` is one
 * of `PARAMETERS`. A `^` gives the command a `no` form, which may end there. A keyword written `=word` is not IOS's own,
 * and must be typed in full, so that it makes none of IOS's abbreviations ambiguous.
 */
export type Rule<Meaning> = readonly [syntax: string, meaning: Meaning];

export interface Mismatch {
  problem: 'unknown' | 'ambiguous' | 'incomplete';
  /** The index of the word at fault. */
  at: number;
  /** The keywords before it, spelled out. */
  keywords: string[];
  /** What could have stood there. */
  expected: string[];
}

export type Match<Meaning> = { meaning: Meaning; given: Given } | Mismatch;

export interface Continuations {
  keywords: string[];
  parameters: Parameter[];
  /** Whether the command may end here. */
  complete: boolean;
}

interface Branch<Meaning> {
  keywords: Map<string, Branch<Meaning>>;
  parameters: Map<Parameter, Branch<Meaning>>;
  meaning?: Meaning;
  inFullOnly?: boolean;
}

function branch<Meaning>(): Branch<Meaning> {
  return { keywords: new Map(), parameters: new Map() };
}

function child<Key, Meaning>(children: Map<Key, Branch<Meaning>>, key: Key): Branch<Meaning> {
  const found = children.get(key) ?? branch();
  children.set(key, found);
  return found;
}

/** A table of commands that reads abbreviations as IOS does, and can tell what may come next. */
export class Grammar<Meaning> {
  private readonly root = branch<Meaning>();

  constructor(rules: readonly Rule<Meaning>[]) {
    for (const [syntax, meaning] of rules) {
      const [head, tail] = syntax.split('^');
      const forms = tail === undefined ? [syntax] : [`${head} ${tail}`, `no|default ${head} [${tail}]`];
      for (const form of forms) {
        const tokens = form.match(/[[\]]|[^\s[\]]+/g) ?? [];
        for (const end of grow([this.root], tokens)) end.meaning ??= meaning;
      }
    }
  }

  match(words: readonly string[]): Match<Meaning> {
    const reached = this.follow(words);
    if ('problem' in reached) return reached;
    const { at, given } = reached;
    if (at.meaning !== undefined) return { meaning: at.meaning, given };
    return { problem: 'incomplete', at: words.length, keywords: given.keywords, expected: expectedAt(at) };
  }

  continuations(words: readonly string[]): Continuations | null {
    const reached = this.follow(words);
    if ('problem' in reached) return null;
    const { keywords, parameters, meaning } = reached.at;
    return { keywords: [...keywords.keys()], parameters: [...parameters.keys()], complete: meaning !== undefined };
  }

  private follow(words: readonly string[]): { at: Branch<Meaning>; given: Given } | Mismatch {
    const given = new Given();
    let at = this.root;
    for (let index = 0; index < words.length;) {
      const word = (words[index] ?? '').toLowerCase().replaceAll('_', '-');
      const fitting = keywordsFitting(at, word);
      const [keyword] = fitting;
      if (fitting.length > 1) return { problem: 'ambiguous', at: index, keywords: given.keywords, expected: fitting };
      if (keyword !== undefined) {
        given.keywords.push(keyword);
        at = child(at.keywords, keyword);
        index++;
        continue;
      }
      const taken = takeParameter([...at.parameters.keys()], words, index);
      if (!taken) return { problem: 'unknown', at: index, keywords: given.keywords, expected: expectedAt(at) };
      given.values.set(taken.parameter.name, taken.text);
      at = child(at.parameters, taken.parameter);
      index += taken.count;
    }
    return { at, given };
  }
}

function keywordsFitting({ keywords }: Branch<unknown>, word: string): string[] {
  if (keywords.has(word)) return [word];
  return [...keywords].filter(([key, { inFullOnly }]) => !inFullOnly && key.startsWith(word)).map(([key]) => key);
}

function expectedAt({ keywords, parameters }: Branch<unknown>): string[] {
  return [...keywords.keys(), ...[...parameters.keys()].map(({ shown }) => shown)];
}

function takeParameter(
  parameters: Parameter[],
  words: readonly string[],
  index: number,
): { parameter: Parameter; text: string; count: number } | null {
  for (const parameter of parameters) {
    let end = index + 1;
    while (end < words.length && parameter.continues?.(words[end - 1] ?? '', words[end] ?? '')) end++;
    const text = words.slice(index, end).join(parameter.joiner ?? '');
    if (parameter.accepts(text)) return { parameter, text, count: end - index };
  }
  return null;
}

/** Adds the tokens up to the end of the present group below each of `from`, and returns where they lead. */
function grow<Meaning>(from: Branch<Meaning>[], tokens: string[]): Branch<Meaning>[] {
  let ends = from;
  for (let token = tokens.shift(); token !== undefined && token !== ']'; token = tokens.shift()) {
    const choices = token.split('|');
    const next =
      token === '[' ? [...ends, ...grow(ends, tokens)] : ends.flatMap((end) => choices.map((one) => step(end, one)));
    ends = [...new Set(next)];
  }
  return ends;
}

function step<Meaning>(from: Branch<Meaning>, token: string): Branch<Meaning> {
  if (token.startsWith('=')) return Object.assign(child(from.keywords, token.slice(1)), { inFullOnly: true });
  if (!token.startsWith('<')) return child(from.keywords, token);
  const parameter = PARAMETERS.find(({ name }) => `<${name}>` === token);
  if (!parameter) throw new Error(`no parameter is called ${token}`);
  return child(from.parameters, parameter);
}
