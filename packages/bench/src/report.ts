import type { Figure } from './benchmark.ts';

/** Rounds to three significant digits, but keeps every digit before the decimal point. */
function rounded(value: number): string {
  return (Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString('en-US');
}

export function figureLine({ name, unit, value }: Figure): string {
  const middle = rounded(typeof value === 'number' ? value : value.median);
  const spread = typeof value === 'number' ? '' : `${rounded(value.min)} to ${rounded(value.max)}, of ${value.count}`;
  return `  ${name.padEnd(58)} ${middle.padStart(9)} ${unit.padEnd(12)} ${spread}`.trimEnd();
}
