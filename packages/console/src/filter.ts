import { CommandError } from './backend.ts';

type Filter = (lines: string[], pattern: RegExp) => string[];

const FILTERS: Record<string, Filter> = {
  include: (lines, pattern) => lines.filter((line) => pattern.test(line)),
  exclude: (lines, pattern) => lines.filter((line) => !pattern.test(line)),
  begin(lines, pattern) {
    const first = lines.findIndex((line) => pattern.test(line));
    return first < 0 ? [] : lines.slice(first);
  },
};

/** Parses the text after the `|` of a `show` command, such as `include Root|Altn`, into a filter. */
export function outputFilter(text: string): (lines: string[]) => string[] {
  const [, typed = '', source = ''] = /^(\S+)\s+(.+)$/.exec(text.trim()) ?? [];
  const [, filter] = Object.entries(FILTERS).find(([name]) => typed && name.startsWith(typed.toLowerCase())) ?? [];
  if (!filter) throw new CommandError('"|" must be followed by include, exclude or begin, and a pattern');
  try {
    const pattern = new RegExp(source);
    return (lines) => filter(lines, pattern);
  } catch {
    throw new CommandError('The pattern is not a regular expression');
  }
}
