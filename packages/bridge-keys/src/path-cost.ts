/** The costs that 802.1D-1998 recommends, plus the ones that Cisco gives to port channels, from slowest to fastest. */
const SHORT_COSTS: [megabitsPerS: number, cost: number][] = [
  [4, 250],
  [10, 100],
  [16, 62],
  [20, 56],
  [30, 47],
  [40, 41],
  [45, 39],
  [100, 19],
  [155, 14],
  [200, 12],
  [300, 9],
  [400, 8],
  [500, 7],
  [600, 6],
  [700, 5],
  [1000, 4],
  [2000, 3],
  [10_000, 2],
  [20_000, 1],
];

/** Returns the default path cost of a port. `short` is the 16-bit table, and `long` is 802.1D-2004's formula. */
export function pathCost(speedBitsPerS: number, method: 'short' | 'long'): number {
  if (method === 'long') return Math.min(200_000_000, Math.max(1, Math.floor(2e13 / speedBitsPerS)));
  const row = SHORT_COSTS.findLast(([megabitsPerS]) => megabitsPerS * 1e6 <= speedBitsPerS);
  return row ? row[1] : Math.min(65_535, Math.round(1e9 / speedBitsPerS));
}
