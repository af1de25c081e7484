import {
  Composer,
  type CST,
  type ErrorCode,
  isAlias,
  isMap,
  isScalar,
  Lexer,
  LineCounter,
  type ParsedNode,
  Parser,
  type YAMLError,
} from 'yaml';
import { LabError, type Path, quote, quoteWithoutSecrets } from '../lab-error.ts';
import { formatCount, LIMITS } from '../limits.ts';
import { checkSize } from '../schema/size.ts';
import { normalized } from '../spelling.ts';

/**
 * A value of a YAML file. Scalars stay text, so that `007`, `1.10` and `no` can be names. Maps keep their order, and
 * take any key.
 */
export type Value = string | null | Value[] | Map<string, Value>;

const NULL = /^(|~|null|Null|NULL)$/;

const SYNTAX_HINTS: Partial<Record<string, string>> = {
  BAD_INDENT: 'check the indentation, and the brackets of the line above',
  TAB_AS_INDENT: 'indent with spaces',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put quotes round a value that holds ": "',
  MULTILINE_IMPLICIT_KEY: 'a key needs a colon and a space after it',
};

/**
 * For these errors, the `yaml` library's message is a fixed text. For any other error it may quote the file, which
 * could show a password.
 */
const FIXED_MESSAGES: ErrorCode[] = [
  'ALIAS_PROPS',
  'BAD_ALIAS',
  'BAD_INDENT',
  'BAD_PROP_ORDER',
  'BLOCK_AS_IMPLICIT_KEY',
  'BLOCK_IN_FLOW',
  'KEY_OVER_1024_CHARS',
  'MISSING_CHAR',
  'MULTILINE_IMPLICIT_KEY',
  'MULTIPLE_ANCHORS',
  'MULTIPLE_TAGS',
  'TAB_AS_INDENT',
];

const OWN_MESSAGES: Partial<Record<ErrorCode, string>> = {
  BAD_DIRECTIVE: 'Invalid directive',
  BAD_DQ_ESCAPE: 'Invalid escape sequence; in single quotes, a backslash is an ordinary character',
  BAD_SCALAR_START: 'Plain value cannot start with this character; put quotes round it',
  TAG_RESOLVE_FAILED: 'Unknown tag; put quotes round a value that starts with "!"',
};

function syntaxReason({ code, message: libraryMessage }: YAMLError): string {
  // A message about an unexpected token names the kind of token, and quotes the file only after a colon.
  const [unexpected] = code === 'UNEXPECTED_TOKEN' ? libraryMessage.split(': ') : [];
  const message = FIXED_MESSAGES.includes(code) ? libraryMessage : (OWN_MESSAGES[code] ?? unexpected ?? 'Invalid YAML');
  const hint = message.startsWith('Sequence item without')
    ? 'keys cannot follow [a, b], so write the link as { endpoints: [a, b], delay: 2ms }, or add the dash'
    : SYNTAX_HINTS[code];
  return hint ? `${message}; ${hint}` : message;
}

/** Reads another tool's YAML file, under the same size limits as a lab file. */
export function readYaml(text: string, file: string): Value {
  const { value } = new YamlSource(text, file);
  checkSize(value);
  return value;
}

/** Parses YAML or JSON text, and remembers the line of each value. */
export class YamlSource {
  readonly value: Value;
  private readonly text: string;
  private readonly lines = new LineCounter();
  private readonly anchors = new Map<string, Value>();
  /** For each map or list, the position in the text of each of its entries. */
  private readonly offsets = new Map<Value, Map<string | number, number>>();
  /** How many entries YAML's merge key (`<<`) has copied so far. */
  private mergedEntries = 0;

  constructor(
    text: string,
    private readonly file: string | undefined,
  ) {
    if (text.length > LIMITS.labCharacters) {
      throw new LabError(`the lab is over the limit of ${formatCount(LIMITS.labCharacters)} characters`, { file });
    }
    this.text = cleanText(text);
    if (hasTooManyValues(this.text)) {
      throw new LabError(`the lab is over the limit of ${formatCount(LIMITS.values)} values`, { file });
    }
    // The library's check for repeated keys takes quadratic time, so `convertPairs` checks instead.
    const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
    let value: Value = null;
    for (const { contents, errors } of composer.compose(this.tokens())) {
      const [error] = errors;
      if (error) this.failSyntax(error.pos[0], syntaxReason(error));
      const next = this.convert(contents);
      if (value !== null && next !== null) this.fail(contents?.range[0] ?? 0, 'a lab file holds one YAML document');
      value ??= next;
    }
    this.value = value;
  }

  /**
   * Returns the line of the deepest part of the path that the file has. `hasWholePath` is true if the file has the whole path.
   */
  locate(path: Path): { line: number; hasWholePath: boolean } {
    let value: Value | undefined = this.value;
    let offset = 0;
    for (const pathKey of path) {
      const key = keyIn(value, pathKey);
      if (key === undefined) return { line: this.lineAt(offset), hasWholePath: false };
      offset = this.offsets.get(value ?? null)?.get(key) ?? offset;
      value = value instanceof Map ? value.get(String(key)) : Array.isArray(value) ? value[Number(key)] : undefined;
    }
    return { line: this.lineAt(offset), hasWholePath: true };
  }

  /**
   * Yields the parser's tokens, and refuses deep nesting first, since the composer recurses and would overflow the
   * stack.
   */
  private *tokens(): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(this.text)) {
      for (const token of parser.next(lexeme)) {
        if (token.type === 'error')
          this.failSyntax(token.offset, `${token.message.split(': ')[0]}; check the indentation`);
        yield token;
      }
      if (parser.stack.length > LIMITS.nesting) {
        this.fail(parser.offset, `the nesting is over the limit of ${LIMITS.nesting} levels`);
      }
    }
    yield* parser.end();
  }

  private convert(node: ParsedNode | null): Value {
    if (!node) return null;
    if (isAlias(node)) {
      const value = this.anchors.get(node.source);
      if (value !== undefined) return value;
      // A password that starts with `*` reads as an alias, so the name is shown only if some anchor has it.
      const anchor = this.text.includes(`&${node.source}`) ? quote(node.source) : 'of this name';
      return this.fail(node.range[0], `no anchor ${anchor} is defined above this line`);
    }
    let value: Value;
    if (isScalar(node)) {
      value = node.type === 'PLAIN' && NULL.test(node.source) ? null : node.source;
    } else if (isMap(node)) {
      value = this.convertPairs(node.items);
    } else {
      // The lists that the tags `!!omap` and `!!pairs` make hold pairs, which have no position.
      if (node.items.some((item) => !item.range)) this.fail(node.range[0], 'this tag has no meaning in a lab file');
      value = node.items.map((item) => this.convert(item));
      this.offsets.set(value, new Map(node.items.map((item, index) => [index, item.range[0]])));
    }
    if (node.anchor) this.anchors.set(node.anchor, value);
    return value;
  }

  private convertPairs(pairs: { key: ParsedNode; value: ParsedNode | null }[]): Value {
    const map = new Map<string, Value>();
    const offsets = new Map<string, number>();
    for (const pair of pairs) {
      const [offset] = pair.key.range;
      const key = this.keyOf(pair.key);
      const earlier = offsets.get(key);
      if (earlier !== undefined)
        this.fail(offset, `${quoteWithoutSecrets(key)} is already given on line ${this.lineAt(earlier)}`);
      offsets.set(key, offset);
      if (key === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN')
        this.merge(map, this.convert(pair.value), offset);
      else map.set(key, this.convert(pair.value));
    }
    this.offsets.set(map, offsets);
    return map;
  }

  private keyOf(node: ParsedNode): string {
    const key = this.convert(node);
    if (isScalar(node)) return node.source;
    const parts = [key].flat();
    if (parts.every((part) => typeof part === 'string')) return parts.join(',');
    return this.fail(node.range[0], 'a key must be a word or a number');
  }

  private merge(into: Map<string, Value>, sources: Value, offset: number): void {
    for (const source of [sources].flat()) {
      if (!(source instanceof Map)) this.fail(offset, '<< merges a map, or a list of maps');
      this.mergedEntries += source.size + 1;
      if (this.mergedEntries > LIMITS.values) {
        this.fail(offset, `aliases expand to over the limit of ${formatCount(LIMITS.values)} values`);
      }
      for (const [key, value] of source) if (!into.has(key)) into.set(key, value);
    }
  }

  private lineAt(offset: number): number {
    return this.lines.linePos(offset).line;
  }

  /**
   * Throws a syntax error. A Markdown fence or a `//` comment causes an error only further down the file, so if such a
   * line comes earlier, that line is reported instead.
   */
  private failSyntax(offset: number, reason: string): never {
    const nonYamlLine = /^[ \t]*(```|\/\/)/m.exec(this.text);
    if (!nonYamlLine || nonYamlLine.index > offset) return this.fail(offset, reason);
    return this.fail(
      nonYamlLine.index,
      nonYamlLine[1] === '//' ? 'a comment starts with #, not //' : 'remove the ``` lines of Markdown',
    );
  }

  private fail(offset: number, reason: string): never {
    throw new LabError(reason, { file: this.file, line: this.lineAt(offset) });
  }
}

/** Counts the commas, dashes and colons between values, since lexing takes far less time and memory than parsing. */
function hasTooManyValues(text: string): boolean {
  if (text.length <= LIMITS.values) return false;
  let items = 0;
  let pairs = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme === ',' || lexeme === '-') items++;
    else if (lexeme === ':') pairs++;
    if (Math.max(items, pairs) > LIMITS.values) return true;
  }
  return false;
}

/**
 * Removes byte-order marks and carriage returns, and replaces the no-break spaces that text pasted from a web page or a
 * word processor has.
 */
function cleanText(text: string): string {
  return text
    .replace(/^\uFEFF+/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u202f]/g, ' ');
}

function keyIn(value: Value | undefined, pathKey: string | number): string | number | undefined {
  if (Array.isArray(value)) {
    const index = typeof pathKey === 'number' ? pathKey : value.indexOf(pathKey);
    return index >= 0 && index < value.length ? index : undefined;
  }
  if (!(value instanceof Map)) return undefined;
  const name = String(pathKey);
  return value.has(name) ? name : [...value.keys()].find((key) => normalized(key) === normalized(name));
}
