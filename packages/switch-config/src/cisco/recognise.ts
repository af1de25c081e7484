import { matchCommand } from './interpreter.ts';
import { commandLines, opensUnrelatedBlock, wordsOf } from './lines.ts';

/** Returns whether some command or comment begins with a match of the pattern. Banners and `show` output do not count. */
export function hasLineStarting(text: string, pattern: RegExp): boolean {
  // Searching the whole text is much quicker than splitting it into lines, and rules out most texts.
  if (!pattern.test(text)) return false;
  for (const line of commandLines(text, () => {})) if (line.text.search(pattern) === 0) return true;
  return false;
}

/** Returns whether the text has a `set` command of CatOS. A `set` inside an IOS block such as a route map is not one. */
export function hasCatosCommand(text: string): boolean {
  if (!/\bset?\s/i.test(text)) return false;
  let blockIndent: number | null = null;
  for (const { text: line, indent } of commandLines(text, () => {})) {
    if (blockIndent !== null && indent !== null && indent > blockIndent) continue;
    blockIndent = opensUnrelatedBlock(line) ? indent : null;
    if (/^set?\s/i.test(line) && !('problem' in matchCommand({ kind: 'global' }, wordsOf(line)))) return true;
  }
  return false;
}
