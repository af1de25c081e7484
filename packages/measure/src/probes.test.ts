import { describe, expect, test } from 'vitest';
import { ProbeLog } from './probe-log.ts';
import { ProbeTally } from './probe-tally.ts';

describe('ProbeLog', () => {
  function outcomesOf(...reports) {
    const [log, outcomes] = [new ProbeLog(), []];
    for (const report of reports) log.record({ probe: 0, firstSequence: 0, sentMs: [], arrivals: [], ...report });
    log.drain(Infinity, 1000, (outcome) => outcomes.push([outcome.arrivedMs, outcome.duplicates]));
    return outcomes;
  }

  test('accepts an arrival that is reported before the packet is reported as sent', () => {
    expect(outcomesOf({ arrivals: [[0, 12]] }, { sentMs: [10] })).toEqual([[12, 0]]);
  });

  test('counts a packet that comes too late as lost, and a second arrival as a duplicate', () => {
    const arrivals = [
      [1, 11],
      [1, 15],
      [0, 1001],
    ];
    expect(outcomesOf({ sentMs: [0, 10], arrivals })).toEqual([
      [null, 0],
      [11, 1],
    ]);
  });
});

describe('ProbeTally', () => {
  const windowAt = (startMs, rest = {}) => ({ startMs, inFlightMs: 0, toleratedFinalLossMs: 0, ...rest });

  /**
   * Returns each step's figures for a picture of packets sent every 10 ms. `.` arrives after 1 ms, `x` is lost, and `|`
   * begins a new step.
   */
  function stepsOf(picture, rest = {}) {
    const tally = new ProbeTally();
    let nowMs = 0;
    return picture.split('|').map((packets, index, all) => {
      tally.open(windowAt(nowMs, rest));
      for (const packet of packets) {
        tally.take({ sentMs: nowMs, arrivedMs: packet === '.' ? nowMs + 1 : null, duplicates: 0 });
        nowMs += 10;
      }
      return tally.close(nowMs, index + 1 < all.length ? windowAt(nowMs, rest) : undefined);
    });
  }

  test('gives the longest run of losses, from the first lost packet to the next delivered one', () => {
    expect(stepsOf('.x.xxx.xx.')).toMatchObject([
      { sent: 10, lost: 6, outage: { fromMs: 30, toMs: 60 }, maxGapMs: 40, reachable: true },
    ]);
    expect(stepsOf('....')).toMatchObject([{ lost: 0, outage: null, maxGapMs: 10, roundTripMs: { mean: 1 } }]);
  });

  test('runs an outage to the end of its step, and starts the next afresh', () => {
    expect(stepsOf('..xxx|xx..')).toMatchObject([
      { outage: { fromMs: 20, toMs: 50 }, reachable: false },
      { outage: { fromMs: 50, toMs: 70 }, lost: 2, reachable: true },
    ]);
  });

  test('counts packets that were in flight at a fault in the step of that fault', () => {
    expect(stepsOf('......xx|x..', { inFlightMs: 25 })).toMatchObject([
      { lost: 0, reachable: true },
      { lost: 3, outage: { fromMs: 60, toMs: 90 } },
    ]);
  });

  test('treats a few final losses on a lossy link as random, and many as a failure', () => {
    expect(stepsOf('....xx', { toleratedFinalLossMs: 30 })[0].reachable).toBe(true);
    expect(stepsOf('..xxxx', { toleratedFinalLossMs: 30 })[0].reachable).toBe(false);
  });
});
