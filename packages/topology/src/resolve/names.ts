import { listed, type Path, quote, quoteWithoutSecrets, refuse, suggestion } from '../lab-error.ts';
import { append } from '../lookup.ts';
import { normalized } from '../spelling.ts';

/**
 * Finds things by name. A name in another letter case or with other separators is accepted if it matches only one
 * thing.
 */
export class Names<Value> {
  private readonly byExactName = new Map<string, Value>();
  private readonly namesBySpelling = new Map<string, string[]>();

  constructor(entries: Iterable<readonly [string, Value]> = []) {
    for (const [name, value] of entries) this.add(name, value);
  }

  add(name: string, value: Value): void {
    this.byExactName.set(name, value);
    append(this.namesBySpelling, normalized(name), name);
  }

  /** Finds a thing only if the name is spelled exactly as it was added. */
  findExact(name: string): Value | undefined {
    return this.byExactName.get(name);
  }

  find(name: string, path: Path): Value | undefined {
    if (this.byExactName.has(name)) return this.byExactName.get(name);
    const [match, ...others] = this.namesBySpelling.get(normalized(name)) ?? [];
    if (match === undefined) return undefined;
    if (others.length > 0) refuse(path, `${quote(name)} could be ${listed([match, ...others].map(quote), 'or')}`);
    return this.byExactName.get(match);
  }

  /** Finds a thing or throws. The error suggests the nearest known name, unless `hint` returns other advice. */
  require(name: string, what: string, path: Path, hint?: () => string): Value {
    const found = this.find(name, path);
    if (found !== undefined) return found;
    const advice = hint?.() || suggestion(name, this.byExactName.keys());
    // Text that resembles a known name is not a password, so it can be shown in full.
    return refuse(path, `there is no ${what} ${advice ? quote(name) : quoteWithoutSecrets(name)}${advice}`);
  }

  /** Returns each way to split the text into a known name, a separator and the rest. */
  splitAfterKnownName(text: string, separators: RegExp): { name: string; rest: string }[] {
    return [...text.matchAll(separators)]
      .map(({ 0: separator, index }) => ({ name: text.slice(0, index), rest: text.slice(index + separator.length) }))
      .filter(({ name, rest }) => this.byExactName.has(name) && rest !== '');
  }
}

/** Splits `node:label` at the first colon, since a node's name has no colon but a port's label may. */
export function splitEndpoint(text: string): { name: string; label: string | undefined } {
  const colon = text.indexOf(':');
  if (colon < 0) return { name: text, label: undefined };
  return { name: text.slice(0, colon).trim(), label: text.slice(colon + 1).trim() };
}
