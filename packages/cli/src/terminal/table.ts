import stringWidth from 'string-width';
import { color } from './print.ts';

/**
 * Formats a table with bold headings. A column whose heading begins with `>` is aligned right. Cells may contain colour
 * codes, but the caller must escape users' text with `escapeControls`.
 */
export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const all = [headings.map((heading) => color.bold(heading.replace(/^>/, ''))), ...rows];
  const cells = all.map((row) => row.map((text) => ({ text, width: stringWidth(text) })));
  const widths = headings.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.width ?? 0), 0));
  const line = (row: (typeof cells)[number]): string[] =>
    row.map(({ text, width }, column) => {
      const padding = ' '.repeat((widths[column] ?? 0) - width);
      return headings[column]?.startsWith('>') ? padding + text : text + padding;
    });
  return cells.map((row) => line(row).join('  ').trimEnd()).join('\n');
}
