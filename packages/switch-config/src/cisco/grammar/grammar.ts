import { CommandArgs } from './command-args.ts';
import { type Parameter, PARAMETERS } from './parameters.ts';

/**
 * The syntax of a command, and its `meaning`: the value that a match returns, such as a handler. In the syntax, `a|b`
 * is a choice, `[…]` is optional, and `<name>` is one of `PARAMETERS`. A `^` means that the command also has `no` and
 * `default` forms, in which the words after the `^` are optional. A keyword written as `=word` must be typed in full.
 * Keywords that IOS does not have are written this way, so that they do not make an IOS abbreviation ambiguous.
 */
export type Rule<Meaning> = readonly [syntax: string, meaning: Meaning];

/** The reason why some words are not a command. */
export interface Mismatch {
  problem: 'unknown' | 'ambiguous' | 'incomplete';
  /** The index of the word that does not match. */
  at: number;
  /** The keywords before that word, spelled in full. */
  keywords: string[];
  /** The keywords and parameters that are valid in that position. */
  expected: string[];
}

export type Match<Meaning> = { meaning: Meaning; args: CommandArgs } | Mismatch;

/** What may follow the words that have been typed so far. */
export interface Continuations {
  keywords: string[];
  parameters: Parameter[];
  /** Whether the command is complete without another word. */
  complete: boolean;
}

/** A node of the tree of commands. Each edge is a keyword or a parameter, and `meaning` is set where a command ends. */
interface GrammarNode<Meaning> {
  keywords: Map<string, GrammarNode<Meaning>>;
  parameters: Map<Parameter, GrammarNode<Meaning>>;
  meaning?: Meaning;
  mustBeTypedInFull?: boolean;
}

function emptyNode<Meaning>(): GrammarNode<Meaning> {
  return { keywords: new Map(), parameters: new Map() };
}

function childNode<Key, Meaning>(children: Map<Key, GrammarNode<Meaning>>, key: Key): GrammarNode<Meaning> {
  const found = children.get(key) ?? emptyNode();
  children.set(key, found);
  return found;
}

/** A table of commands. It accepts abbreviations as IOS does, and can list the words that may come next. */
export class Grammar<Meaning> {
  private readonly root = emptyNode<Meaning>();

  constructor(rules: readonly Rule<Meaning>[]) {
    for (const [syntax, meaning] of rules) {
      const [requiredPart, optionalPart] = syntax.split('^');
      const forms =
        optionalPart === undefined
          ? [syntax]
          : [`${requiredPart} ${optionalPart}`, `no|default ${requiredPart} [${optionalPart}]`];
      for (const form of forms) {
        const tokens = form.match(/[[\]]|[^\s[\]]+/g) ?? [];
        for (const end of addTokens([this.root], tokens)) end.meaning ??= meaning;
      }
    }
  }

  match(words: readonly string[]): Match<Meaning> {
    const result = this.follow(words);
    if ('problem' in result) return result;
    const { node, args } = result;
    if (node.meaning !== undefined) return { meaning: node.meaning, args };
    return { problem: 'incomplete', at: words.length, keywords: args.keywords, expected: expectedAt(node) };
  }

  continuations(words: readonly string[]): Continuations | null {
    const result = this.follow(words);
    if ('problem' in result) return null;
    const { keywords, parameters, meaning } = result.node;
    return { keywords: [...keywords.keys()], parameters: [...parameters.keys()], complete: meaning !== undefined };
  }

  private follow(words: readonly string[]): { node: GrammarNode<Meaning>; args: CommandArgs } | Mismatch {
    const args = new CommandArgs();
    let node = this.root;
    for (let index = 0; index < words.length;) {
      const word = (words[index] ?? '').toLowerCase().replaceAll('_', '-');
      const matching = matchingKeywords(node, word);
      const [keyword] = matching;
      if (matching.length > 1) return { problem: 'ambiguous', at: index, keywords: args.keywords, expected: matching };
      if (keyword !== undefined) {
        args.keywords.push(keyword);
        node = childNode(node.keywords, keyword);
        index++;
        continue;
      }
      const parameterMatch = takeParameter([...node.parameters.keys()], words, index);
      if (!parameterMatch)
        return { problem: 'unknown', at: index, keywords: args.keywords, expected: expectedAt(node) };
      args.values.set(parameterMatch.parameter.name, parameterMatch.text);
      node = childNode(node.parameters, parameterMatch.parameter);
      index += parameterMatch.count;
    }
    return { node, args };
  }
}

function matchingKeywords({ keywords }: GrammarNode<unknown>, word: string): string[] {
  if (keywords.has(word)) return [word];
  return [...keywords]
    .filter(([key, { mustBeTypedInFull }]) => !mustBeTypedInFull && key.startsWith(word))
    .map(([key]) => key);
}

function expectedAt({ keywords, parameters }: GrammarNode<unknown>): string[] {
  return [...keywords.keys(), ...[...parameters.keys()].map(({ placeholder }) => placeholder)];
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

/**
 * Adds tokens below each node of `from`, up to the end of the current `[…]` group. Returns the nodes at which they end.
 */
function addTokens<Meaning>(from: GrammarNode<Meaning>[], tokens: string[]): GrammarNode<Meaning>[] {
  let ends = from;
  for (let token = tokens.shift(); token !== undefined && token !== ']'; token = tokens.shift()) {
    const choices = token.split('|');
    const next =
      token === '['
        ? [...ends, ...addTokens(ends, tokens)]
        : ends.flatMap((end) => choices.map((one) => addToken(end, one)));
    ends = [...new Set(next)];
  }
  return ends;
}

function addToken<Meaning>(from: GrammarNode<Meaning>, token: string): GrammarNode<Meaning> {
  if (token.startsWith('='))
    return Object.assign(childNode(from.keywords, token.slice(1)), { mustBeTypedInFull: true });
  if (!token.startsWith('<')) return childNode(from.keywords, token);
  const parameter = PARAMETERS.find(({ name }) => `<${name}>` === token);
  if (!parameter) throw new Error(`no parameter is called ${token}`);
  return childNode(from.parameters, parameter);
}
