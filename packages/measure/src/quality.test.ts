import { expect, test } from 'vitest';
import { qualityOf, qualityWarnings } from './quality.ts';

const IDLE = { timerLatenessMs: 2, eventLoopDelayMs: 1, socketDrops: 0, reportsDropped: 0 };
const lab = { probes: [{ intervalMs: 1 }, { intervalMs: 5 }] };

function warningsOf(figureMs, health) {
  const healths = [IDLE, { ...IDLE, ...health }];
  const probes = [{ reachable: true, outageMs: figureMs }];
  const step = { action: 'cut', target: 'a', converged: true, convergenceMs: figureMs, probes };
  return qualityWarnings({ ...step, quality: qualityOf(lab, healths, 0) }, healths).join();
}

test('quality is the worst delay of any node, the coarsest probe, and the drops of all', () => {
  const healths = [
    { ...IDLE, timerLatenessMs: 9, socketDrops: 3 },
    { ...IDLE, eventLoopDelayMs: 7, socketDrops: 4 },
  ];
  expect(qualityOf(lab, healths, 0)).toEqual({
    probeResolutionMs: 5,
    timerLatenessMs: 9,
    eventLoopDelayMs: 7,
    socketDrops: 7,
  });
});

test('drops that the system does not report are unknown, and not 0', () => {
  expect(qualityOf(lab, [{ ...IDLE, socketDrops: null }], 0).socketDrops).toBeNull();
});

test('an idle machine gives no warning, nor does a stall that is small compared with the figure', () => {
  expect(warningsOf(2, {})).toBe('');
  expect(warningsOf(30_000, { timerLatenessMs: 200 })).toBe('');
});

test.for([
  [2, { timerLatenessMs: 200 }, /stalled for 200 ms, which may have changed the outage and the convergence time/],
  [0, { eventLoopDelayMs: 200 }, /stalled for 200 ms/],
  [35, { timerLatenessMs: 30 }, /stalled for 30 ms/],
  [30_000, { socketDrops: 12 }, /sockets dropped 12 frames/],
  [30_000, { reportsDropped: 1 }, /reports were lost/],
])('a figure of %i ms with %o warns of an overloaded machine', ([figureMs, health, words]) => {
  expect(warningsOf(figureMs, health)).toMatch(/^cut a: the machine was overloaded/);
  expect(warningsOf(figureMs, health)).toMatch(words);
});
