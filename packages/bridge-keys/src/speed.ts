const PREFIXES = ['', 'K', 'M', 'G', 'T'];

/** Multiplies by a power of ten. It works on the number's text, so it adds no floating-point error. */
export function shiftDecimalPoint(value: number, places: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}

/** Formats a speed as the `speed` key spells it, such as `100M` or `2.5G`. */
export function formatSpeed(bitsPerS: number): string {
  const index = Math.max(1, Math.min(Math.floor(Math.log10(bitsPerS) / 3), PREFIXES.length - 1));
  return `${shiftDecimalPoint(bitsPerS, -3 * index)}${PREFIXES[index]}`;
}

export const DEFAULT_SPEED_BITS_PER_S = 1e9;

/** Returns the speed of a link from the speeds of its ends. The slower end decides, and an unknown speed is ignored. */
export function negotiatedSpeed(speeds: (number | undefined)[]): number {
  const known = speeds.filter((speed) => speed !== undefined);
  return known.length > 0 ? Math.min(...known) : DEFAULT_SPEED_BITS_PER_S;
}
