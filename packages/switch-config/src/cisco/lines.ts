/** One line of a configuration or of a terminal log. */
export interface SourceLine {
  number: number;
  /** The number of leading spaces, or null if a prompt or a pager has made that unknown. */
  indent: number | null;
  /** The line without its prompt, pager text and surrounding spaces. */
  text: string;
  /** The switch name in the prompt, if the line began with one. */
  promptName?: string;
}

/** Matches prompts such as `sw(config-if)#`, `sw#`, `sw>`, `sw> (enable)` and `sw (enable)`. */
const PROMPT = /^([\p{L}\d][\p{L}\d_./:-]{0,63})(?: ?\(config[\w/,-]{0,60}\) ?#|>? ?\(enable\)|[#>])/u;
const PAGER = /-{2,3} ?More ?-{2,3}>?/gi;
// eslint-disable-next-line no-control-regex
const TERMINAL_CODES = /\x1b\[[\d;?]{0,16}[a-z]|[\0\ufeff\u200b]/gi;
const BANNER =
  /^(?:set\s+)?ban(?:n|ne|ner)?\s+(?:(?:motd|login|exec|incoming|slip-ppp|prompt-timeout|config-save|lcd)\b\s*)?/i;

/**
 * Matches the global commands that open a block in which `shutdown`, `speed` or `name` has nothing to do with bridging.
 */
const UNRELATED_BLOCK =
  /^(line|router|controller|crypto|class-map|policy-map|route-map|control-plane|object-group|redundancy|archive|call-home|template|key chain|vrf (definition|context)|ip (vrf (?!forwarding)|access-list|dhcp pool|sla)|ipv6 (access-list|router)|aaa group|event manager|management|monitor session|vlan (configuration|access-map)|macro name|vpc domain|mlag configuration)\b/i;

export function opensUnrelatedBlock(text: string): boolean {
  return UNRELATED_BLOCK.test(text);
}

function withoutBackspaces(text: string): string {
  if (!text.includes('\b')) return text;
  const keptCharacters: string[] = [];
  for (const character of text) {
    if (character === '\b') keptCharacters.pop();
    else keptCharacters.push(character);
  }
  return keptCharacters.join('');
}

/** Removes what a terminal has added to a line: escape codes, the pager's `--More--`, backspaces and the prompt. */
export function cleanLine(raw: string, number: number): SourceLine {
  const withoutEscapeCodes = raw.replace(TERMINAL_CODES, '');
  const pager = withoutEscapeCodes.includes('--') ? [...withoutEscapeCodes.matchAll(PAGER)].at(-1) : undefined;
  const line = withoutBackspaces(pager ? withoutEscapeCodes.slice(pager.index + pager[0].length) : withoutEscapeCodes);
  const text = line.trim();
  const prompt = PROMPT.exec(text);
  if (prompt) return { number, indent: null, text: text.slice(prompt[0].length).trim(), promptName: prompt[1] };
  return { number, indent: pager ? null : line.length - line.trimStart().length, text };
}

/**
 * Splits a command into words, and drops any comment. It also removes the quotes that a template may have left around a
 * number.
 */
export function wordsOf(text: string): string[] {
  const rawWords = text.split(/\s+/).filter((word) => word !== '');
  const words = /["']/.test(text) ? rawWords.map((word) => word.replace(/^(["'])([\d,-]+)\1$/, '$2')) : rawWords;
  const comment = words.findIndex((word, index) => word.startsWith('!') || (index === 0 && word.startsWith('#')));
  return comment < 0 ? words : words.slice(0, comment);
}

/**
 * If a banner or a macro begins on this line and continues after it, returns a test for its last line. Otherwise
 * returns null.
 */
function bannerEndTest(text: string): ((line: string) => boolean) | null {
  if (/^macro\s+name\s/i.test(text)) return (line) => line.trim().endsWith('@');
  const start = BANNER.exec(text);
  if (!start) return null;
  const rest = text.slice(start[0].length);
  if (rest === '') return (line) => line.trim() === 'EOF';
  // IOS prints its usual delimiter, Control-C, as the two characters `^C`.
  const delimiter = rest.startsWith('^C') ? '^C' : rest.charAt(0);
  return rest.includes(delimiter, delimiter.length) ? null : (line) => line.includes(delimiter);
}

/**
 * Yields the lines that can be commands. It skips banners, macros, and the output of any `show` command that does not
 * print a configuration.
 */
export function* commandLines(text: string, warn: (line: number, message: string) => void): Generator<SourceLine> {
  let banner: { line: number; isLastLine: (line: string) => boolean } | null = null;
  let isInShowOutput = false;
  for (const [index, raw] of text.split(/\r{0,2}\n|\r/).entries()) {
    if (banner) {
      if (banner.isLastLine(raw)) banner = null;
      continue;
    }
    const line = cleanLine(raw, index + 1);
    if (line.promptName !== undefined)
      isInShowOutput = /^(do\s+)?sh(o|ow)?\s+(?!run|start|conf|tech|\s)/i.test(line.text);
    else if (isInShowOutput) continue;
    const isLastLine = bannerEndTest(line.text);
    if (isLastLine) banner = { line: line.number, isLastLine };
    else if (line.text !== '' && !isInShowOutput) yield line;
  }
  if (banner) warn(banner.line, 'this banner or macro never ends, so nothing after it was read');
}
