import { shiftDecimalPoint } from '@stplab/bridge-keys';
import { LabError, quote } from './lab-error.ts';
import { ownValue } from './lookup.ts';

export { formatSpeed } from '@stplab/bridge-keys';

// Units are applied by moving the decimal point in the text and not by multiplying, so that 0.07s is exactly 70 ms and
// a formatted value reads back equal.

const QUANTITY = /^(\d+(?:\.\d*)?|\.\d+)(?:e([-+]?\d{1,3}))?\s*([a-zµμ%/]*)$/;

/** Durations are limited to 7 days, well under the 24 days that a Node.js timer can wait. */
const LONGEST_MS = 7 * 24 * 3_600_000;

/** A unit is worth `factor` × 10 to the power of `exponent` base units. */
type Scale = { exponent: number; factor?: number };

function unitsNamed(names: string, scale: Scale): [string, Scale][] {
  return names.split(' ').map((name) => [name, scale]);
}

const MILLISECONDS = Object.fromEntries([
  ...unitsNamed('us µs μs usec', { exponent: -3 }),
  ...unitsNamed('ms msec', { exponent: 0 }),
  ...unitsNamed('s sec secs second seconds', { exponent: 3 }),
  ...unitsNamed('m min mins minute minutes', { exponent: 3, factor: 60 }),
  ...unitsNamed('h hour hours', { exponent: 3, factor: 3600 }),
]);

const PREFIXES = ['', 'k', 'm', 'g', 't'];

const BITS_PER_S = Object.fromEntries(
  PREFIXES.flatMap((prefix, index) =>
    ['bit', 'bit/s', 'bps', 'b/s', ...(prefix ? ['', 'b', 'be'] : [])].map((unit): [string, Scale] => [
      prefix + unit,
      { exponent: 3 * index },
    ]),
  ),
);

/** Reads a number and its unit. Zero needs no unit. */
function readQuantity(text: string, scales: Record<string, Scale>): number | undefined {
  const [, digits, exponent = '0', unit = ''] = QUANTITY.exec(text.trim().toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  const scale = ownValue(scales, unit);
  if (!scale) return unit === '' && Number(digits) === 0 ? 0 : undefined;
  return Number(`${digits}e${Number(exponent) + scale.exponent}`) * (scale.factor ?? 1);
}

function atMost(value: number | undefined, most: number): number | undefined {
  return value !== undefined && value <= most ? value : undefined;
}

export const DURATION_FORM = 'a duration with a unit, such as 250us, 2ms or 15s, of at most 7 days';

export function readDurationMs(text: string): number | undefined {
  return atMost(readQuantity(text, MILLISECONDS), LONGEST_MS);
}

/** Returns the duration in milliseconds, or throws if the text is not a duration. */
export function parseDuration(text: string): number {
  const durationMs = readDurationMs(text);
  if (durationMs === undefined) throw new LabError(`${quote(text)} is not ${DURATION_FORM}`);
  return durationMs;
}

export function readProbability(text: string): number | undefined {
  return atMost(readQuantity(text, { '%': { exponent: -2 } }), 1);
}

export function readBitsPerS(text: string): number | undefined {
  // `10MB/s` and `10MBps` mean bytes, so they are refused.
  if (/B(\/s|ps)$/.test(text)) return undefined;
  const rate = atMost(readQuantity(text, BITS_PER_S), 1e14);
  return rate !== undefined && rate >= 1 ? rate : undefined;
}

export function formatDuration(durationMs: number): string {
  return durationMs >= 1000 && durationMs % 100 === 0 ? `${shiftDecimalPoint(durationMs, -3)}s` : `${durationMs}ms`;
}

export function formatProbability(probability: number): string {
  return `${shiftDecimalPoint(probability, 2)}%`;
}
