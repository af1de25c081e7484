import { expect, test } from 'vitest';
import { measuredResolutionMs, ProbeSpacing } from './probe-spacing.ts';
import { resolutionWarnings } from './quality.ts';

/** Windows' timers tick 64 times a second by default. */
const WINDOWS_TICK_MS = 15.625;

function resolutionFor(intervalMs, sentMs) {
  const spacing = new ProbeSpacing();
  for (const atMs of sentMs) spacing.add(atMs);
  return measuredResolutionMs(intervalMs, spacing.typicalGapMs());
}

/** Returns the times of 200 probes, each sent at the first tick after it is due, and at most one on each tick. */
const sentOnTicks = (intervalMs, tickMs) =>
  Array.from({ length: 200 }, (_, index) => Math.max(index, Math.ceil((index * intervalMs) / tickMs)) * tickMs);

test.for([
  [1, WINDOWS_TICK_MS, 15.6, true],
  [10, WINDOWS_TICK_MS, 15.6, true],
  [20, WINDOWS_TICK_MS, 31.3, true],
  [100, WINDOWS_TICK_MS, 100, false],
  [1, 1.1, 1, false],
  [1, 2, 2, false],
  [10, 1.1, 10, false],
])('a %d ms probe on a tick of %d ms has a resolution of %d ms (warning: %s)', (row) => {
  const [intervalMs, tickMs, expectedMs, warns] = row;
  const resolutionMs = resolutionFor(intervalMs, sentOnTicks(intervalMs, tickMs));
  expect(resolutionMs).toBe(expectedMs);
  const step = { action: 'cut', target: 'a', probes: [{ intervalMs: 1000 }, { intervalMs, resolutionMs }] };
  const warning = expect.stringContaining(`cut a: the probe resolution was ${expectedMs} ms`);
  expect(resolutionWarnings(step)).toEqual(warns ? [warning] : []);
});

test('one long stall does not change the resolution', () => {
  const sentMs = sentOnTicks(10, 1).map((atMs, index) => (index < 100 ? atMs : atMs + 5000));
  expect(resolutionFor(10, sentMs)).toBe(10);
  expect(resolutionFor(10, [0, 5000])).toBe(10);
});
