import { histogramOf } from '@stplab/measure';

const MAX_BINS = 12;
const MAX_BAR_WIDTH = 40;

/** Returns one line for each bin of the histogram, or no lines if all samples are equal. */
export function histogramLines(samplesMs: readonly number[]): string[] {
  const bins = histogramOf(samplesMs, MAX_BINS);
  const last = bins.at(-1);
  if (!last || last.fromMs === last.toMs) return [];
  // Print the bin edges in one unit and with enough decimals. With the usual rounding, close edges would look the same.
  const [unit, scale] = last.toMs >= 1000 ? ['s', 1000] : ['ms', 1];
  const decimals = Math.max(0, -Math.floor(Math.log10((last.toMs - last.fromMs) / scale) + 1e-6));
  const width = (last.toMs / scale).toFixed(decimals).length;
  const edge = (ms: number): string => (ms / scale).toFixed(decimals).padStart(width);
  const maxCount = Math.max(...bins.map(({ count }) => count));
  return bins.map(({ fromMs, toMs, count }) => {
    const bar = '█'.repeat(Math.ceil((MAX_BAR_WIDTH * count) / maxCount));
    return `${edge(fromMs)} to ${edge(toMs)} ${unit}  ${String(count).padStart(String(maxCount).length)} ${bar}`.trimEnd();
  });
}
