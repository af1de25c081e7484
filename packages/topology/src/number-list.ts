export const MAX_VLAN = 4094;

export function ascending(numbers: Iterable<number>): number[] {
  const list = [...numbers];
  const isInOrder = list.every((number, index) => index === 0 || number > (list[index - 1] ?? number));
  return isInOrder ? list : [...new Set(list)].sort((a, b) => a - b);
}

/** The ranges of a list such as `1,3,5-9`, each as its first and last number. */
export function readRanges(text: string): [number, number][] | undefined {
  const ranges: [number, number][] = [];
  for (const part of text.split(',')) {
    const [, first, last = first] = /^(\d{1,4})(?:\s*[-–]\s*(\d{1,4}))?$/.exec(part.trim()) ?? [];
    if (first === undefined || Number(first) > Number(last)) return undefined;
    ranges.push([Number(first), Number(last)]);
  }
  return ranges;
}

export function readNumberList(text: string, least: number): number[] | undefined {
  const ranges = readRanges(text);
  if (!ranges || ranges.some(([first, last]) => first < least || last > MAX_VLAN)) return undefined;
  const numbers: number[] = [];
  let next = least;
  // In this order, ranges that overlap cost no more than the numbers that they add.
  for (const [first, last] of ranges.sort(([a], [b]) => a - b)) {
    for (next = Math.max(next, first); next <= last; next++) numbers.push(next);
  }
  return numbers;
}

/** Of ascending numbers. */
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
