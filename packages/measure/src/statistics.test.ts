import { describe, expect, test } from 'vitest';
import { distributionOf, histogramOf, statisticsOf, worstRepeat } from './statistics.ts';

/** Returns the numbers 1 to `count` in reverse order. Each sample then equals its own rank. */
const ranks = (count) => Array.from({ length: count }, (_, index) => count - index);

describe('a distribution', () => {
  test('has the middle sample, or the mean of the middle two, as its median', () => {
    expect(distributionOf([100, 9, 20])).toEqual({ count: 3, minMs: 9, medianMs: 20, maxMs: 100 });
    expect(distributionOf([100, 9, 20, 30]).medianMs).toBe(25);
    expect(distributionOf([])).toBeNull();
  });

  test.for([
    [19, undefined, undefined],
    [20, 19, undefined],
    [99, 95, undefined],
    [100, 95, 99],
    [1000, 950, 990],
  ])('of %i samples has only the percentiles that they support', ([count, p95Ms, p99Ms]) => {
    const distribution = distributionOf(ranks(count));
    expect([distribution.p95Ms, distribution.p99Ms]).toEqual([p95Ms, p99Ms]);
  });

  // These are the critical values of the two-sided sign test at 5%. With 2,000 samples the probabilities in the tail
  // underflow a double.
  test.for([
    [5, undefined],
    [6, [1, 6]],
    [10, [2, 9]],
    [20, [6, 15]],
    [50, [18, 33]],
    [100, [40, 61]],
    [2000, [956, 1045]],
  ])('of %i samples bounds its median by the ranks of the sign test', ([count, interval]) => {
    expect(distributionOf(ranks(count)).medianIntervalMs).toEqual(interval);
  });
});

describe('a histogram', () => {
  test('has round edges, keeps empty bins, and puts a sample on an edge in the bin above', () => {
    expect(histogramOf([0.1, 0.3, 0.3, 0.45], 5)).toEqual([
      { fromMs: 0.1, toMs: 0.2, count: 1 },
      { fromMs: 0.2, toMs: 0.3, count: 0 },
      { fromMs: 0.3, toMs: 0.4, count: 2 },
      { fromMs: 0.4, toMs: 0.5, count: 1 },
    ]);
  });

  test.for([[[7, 7]], [[0, 0.001]], [[1.9, 2.1, 50_000]], [[29_999.9, 30_000.1]], [ranks(111)]])(
    'holds every sample in no more bins than asked (%#)',
    ([samples]) => {
      const bins = histogramOf(samples, 12);
      expect(bins.length).toBeLessThanOrEqual(12);
      expect(bins.reduce((sum, { count }) => sum + count, 0)).toBe(samples.length);
    },
  );
});

describe('repeats', () => {
  const step = (run, action, outageMs, { reachable = true, ...rest } = {}) => {
    const probes = [{ outageMs, reachable, connected: true }];
    return { run, action, target: '', ok: true, loops: 0, convergenceMs: outageMs, probes, ...rest };
  };

  test('are matched by their place in the scenario, and a probe that stayed lost gives no time', () => {
    const lost = step(1, 'cut', 200_000, { reachable: false, ok: false, convergenceMs: null, loops: 2 });
    const steps = [step(0, 'boot', 1), step(0, 'cut', 5), step(0, 'cut', 70), step(1, 'boot', 3), lost];
    expect(statisticsOf(steps)).toMatchObject([
      { action: 'boot', runs: 2, outage: { medianMs: 2 } },
      { runs: 2, failed: 1, looped: 1, unrecovered: 1, outage: { count: 1, maxMs: 5 }, convergence: { count: 1 } },
      { runs: 1, outage: { minMs: 70 } },
    ]);
  });

  test('rank a failure as worse than a lost probe, and that as worse than any time', () => {
    const [slow, lost] = [step(0, 'cut', 50_000), step(1, 'cut', 10, { reachable: false })];
    expect(worstRepeat([step(2, 'cut', 1), slow])).toBe(slow);
    expect(worstRepeat([slow, lost])).toBe(lost);
    expect(worstRepeat([slow, lost, step(2, 'cut', 1, { ok: false })]).run).toBe(2);
  });
});
