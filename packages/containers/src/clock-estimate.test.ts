import { Random } from '@stplab/clock';
import { expect, test } from 'vitest';
import { ClockEstimate, ClockEstimates } from './clock-estimate.ts';

test('the quickest exchange sets the offset, within half its round trip', () => {
  const estimate = new ClockEstimate();
  estimate.add(0, 5019, 20);
  estimate.add(30, 5031.5, 32);
  expect(estimate).toMatchObject({ ms: 5000.5, uncertaintyMs: 1 });
  estimate.add(40, 5041, 90);
  expect(estimate.ms).toBe(5000.5);
});

test.for([-80e-6, 0, 80e-6])(
  'with a drift of %f and uneven delays, the true offset is within the stated uncertainty',
  (drift) => {
    const random = new Random(1);
    const delayMs = () => 0.1 + random.below(5000) / 1000;
    const offsetAt = (ms: number) => 1e6 + ms * drift;
    const estimate = new ClockEstimate();
    for (let askedMs = 0; askedMs < 600_000; askedMs += 500) {
      const readMs = askedMs + delayMs();
      const answeredMs = readMs + delayMs() / 10;
      estimate.add(askedMs, readMs + offsetAt(readMs), answeredMs);
      expect(Math.abs(estimate.ms - offsetAt(answeredMs))).toBeLessThanOrEqual(estimate.uncertaintyMs);
      expect(estimate.uncertaintyMs).toBeLessThan(3);
    }
  },
);

test('a clock that has jumped is followed, even by a slower exchange', () => {
  const estimate = new ClockEstimate();
  estimate.add(0, 1, 2);
  estimate.add(60_000, 505, 60_010);
  expect(estimate).toMatchObject({ ms: -59_500, uncertaintyMs: 5 });
});

test('nodes on one clock share an estimate, and those on our own clock need none', () => {
  const clocks = new ClockEstimates('ours');
  expect(clocks.of('ours')).toBeUndefined();
  expect(clocks.of('theirs')).toBe(clocks.of('theirs'));
  expect(clocks.of('theirs')).not.toBe(clocks.of('a third'));
  expect(clocks.of(null)).not.toBe(clocks.of(null));
});
