export const MAX_VLAN = 4094;

/** Returns the numbers in ascending order, without duplicates. */
export function ascending(numbers: Iterable<number>): number[] {
  const list = [...numbers];
  const isInOrder = list.every((number, index) => index === 0 || number > (list[index - 1] ?? number));
  return isInOrder ? list : [...new Set(list)].sort((a, b) => a - b);
}

/** Parses a list such as `1,3,5-9` into ranges, each a first and a last number. Returns undefined for other text. */
export function readRanges(text: string): [number, number][] | undefined {
  const ranges: [number, number][] = [];
  for (const part of text.split(',')) {
    const [, first, last = first] = /^(\d{1,4})(?:\s*[-–]\s*(\d{1,4}))?$/.exec(part.trim()) ?? [];
    if (first === undefined || Number(first) > Number(last)) return undefined;
    ranges.push([Number(first), Number(last)]);
  }
  return ranges;
}

/** Expands a list such as `1,3,5-9`. Returns undefined unless every number is from `least` to 4094. */
export function readNumberList(text: string, least: number): number[] | undefined {
  const ranges = readRanges(text);
  if (!ranges || ranges.some(([first, last]) => first < least || last > MAX_VLAN)) return undefined;
  const numbers: number[] = [];
  let next = least;
  // The ranges are sorted first, so that a number is visited only once even if ranges overlap.
  for (const [first, last] of ranges.sort(([a], [b]) => a - b)) {
    for (next = Math.max(next, first); next <= last; next++) numbers.push(next);
  }
  return numbers;
}

/** Formats ascending numbers as a list such as `1,3,5-9`. */
export function formatNumberList(numbers: readonly number[]): string {
  const parts: string[] = [];
  let first: number | undefined;
  numbers.forEach((number, index) => {
    first ??= number;
    if (numbers[index + 1] === number + 1) return;
    parts.push(first === number ? `${number}` : `${first}${first + 1 === number ? ',' : '-'}${number}`);
    first = undefined;
  });
  return parts.join(',');
}

/** Spells a list of VLANs as a lab file does: a number for one VLAN, `none` for an empty list, and otherwise ranges. */
export function vlanListText(vlans: number[]): number | string {
  return vlans.length === 1 && vlans[0] ? vlans[0] : formatNumberList(vlans) || 'none';
}
