import { type BridgeId, bridgeIdMac, formatMac, type Mac } from '@stplab/wire';

/** The widths of a table's columns. A negative width aligns its column to the right. */
type Widths = readonly number[];

/**
 * Formats one row. A cell that is too wide pushes the later cells to the right, so cells are always separated by a
 * space.
 */
export function row(widths: Widths, ...cells: (string | number)[]): string {
  const padded = cells.map((cell, index) => {
    const width = widths[index] ?? 0;
    return width < 0 ? String(cell).padStart(-width) : String(cell).padEnd(width);
  });
  return padded.join(' ').trimEnd();
}

export function dashes(widths: Widths): string {
  return widths.map((width) => '-'.repeat(Math.abs(width))).join(' ');
}

export function heading(widths: Widths, ...titles: string[]): string[] {
  return [row(widths, ...titles), dashes(widths)];
}

/** Wraps a list after its commas, and indents the continuation lines by the length of the label. */
export function wrapList(label: string, list: string, width = 80): string[] {
  const lines: string[] = [];
  let line = label;
  for (const item of list.split(/(?<=, ?)(?! )/)) {
    if (line.length + item.length > width) {
      lines.push(line.trimEnd());
      line = ' '.repeat(label.length);
    }
    line += item;
  }
  return [...lines, line];
}

export function dottedMac(mac: Mac): string {
  return formatMac(mac)
    .replace(/(..):(..):?/g, '$1$2.')
    .slice(0, -1);
}

export function addressOf(id: BridgeId): string {
  return dottedMac(bridgeIdMac(id));
}

export function enabledText(on: unknown): string {
  return on ? 'enabled' : 'disabled';
}
