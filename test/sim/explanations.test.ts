import { expect, test } from 'vitest';
import { projectPath } from '../support/command.ts';
import { simulate, triangle } from '../support/labs.ts';
import { randomSequence } from '../support/random-chaos.ts';

const INTERVAL_MS = 100;
const probe = { from: 'pc', to: 'server', interval: `${INTERVAL_MS}ms` };
const sum = (parts) => parts.reduce((total, { durationMs }) => total + durationMs, 0);

/** The last step's waits that are longer than the probes can resolve. */
async function waitsOf(lab, leastMs = INTERVAL_MS) {
  const step = (await simulate(lab)).steps.at(-1);
  expect(sum(step.explanation.parts)).toBeCloseTo(step.probes[0]?.outageMs ?? step.convergenceMs, 2);
  return step.explanation.parts.filter(({ durationMs }) => durationMs > leastMs);
}

const wait = (kind, where, fromS, toS = fromS) => ({
  kind,
  where,
  durationMs: expect.toSatisfy((ms) => ms >= 1000 * fromS - INTERVAL_MS && ms <= 1000 * toS + INTERVAL_MS),
});

/** The pc is behind west, which has no other way to the root until east opens its blocked port. */
function indirect(defaults, spare = {}) {
  const lab = triangle(defaults, { probes: [probe], scenario: [{ cut: 'west:1' }] });
  const links = lab.links.with(2, { endpoints: lab.links[2], ...spare }).with(3, ['pc', 'west:3']);
  return { ...lab, links };
}

test('an indirect failure under STP is max age, less the age of the information, and two forward delays', async () => {
  expect((await waitsOf(indirect({ protocol: 'stp' }))).slice(0, 3)).toMatchObject([
    wait('ageing', 'east:2', 17, 20),
    wait('listening', 'east:2', 15),
    wait('learning', 'east:2', 15),
  ]);
});

test('BackboneFast removes the ageing, and other timers change the waits', async () => {
  const waits = await waitsOf(indirect({ protocol: 'stp', backbonefast: true, 'forward-delay': 11 }));
  expect(waits.map(({ kind }) => kind)).not.toContain('ageing');
  expect(waits).toContainEqual(expect.objectContaining(wait('learning', 'east:2', 11)));
});

test('a silent failure under RSTP is three hellos, less the time since the last', async () => {
  const lab = triangle({}, { probes: [probe], scenario: [{ blackhole: 'east:1' }] });
  expect(await waitsOf(lab)).toMatchObject([wait('ageing', 'east:1', 4, 6)]);
});

test('over a slow link, the change crosses once and the handshake twice', async () => {
  const waits = await waitsOf({ ...indirect({}, { delay: '200ms' }), probes: [] });
  expect(waits).toMatchObject([
    wait('propagation', 'east', 0.2),
    { kind: 'handshake', durationMs: expect.closeTo(400, -1) },
  ]);
});

test('a shared link has no handshake, so its port waits out its timers', async () => {
  const lab = indirect({});
  const shared = { ports: { 2: { 'link-type': 'shared' } } };
  const waits = await waitsOf({ ...lab, bridges: { ...lab.bridges, east: shared } });
  expect(waits).toMatchObject([
    { kind: 'discarding', where: 'east:2' },
    { kind: 'learning', where: 'east:2' },
  ]);
});

test('a BPDU that the transmit hold count delays is named', async () => {
  const lab = indirect({ 'tx-hold-count': 1 });
  const scenario = [{ cut: 'west:1' }, { restore: 'west:1', after: '10s' }, { cut: 'west:1', after: '200ms' }];
  expect((await waitsOf({ ...lab, scenario })).map(({ kind }) => kind)).toContain('hold-count');
});

test('an address entry that outlives the failover is named, and lasts a forward delay', async () => {
  const waits = await waitsOf(projectPath('examples/uplinkfast-stale-entries.yaml'));
  expect(waits).toMatchObject([wait('stale-addresses', 'secondary:1', 14, 16)]);
});

test('stale root information is named, with the bridges that it circulated through', async () => {
  const lab = {
    bridges: ['root', 'a', 'b', 'c'],
    links: [['root', 'a'], ...['ab', 'bc', 'ca'].map((ends) => [...ends])],
  };
  // A race decides whether the count dies after one lap, so it takes a few runs to see a long one.
  const { steps } = await simulate(
    { ...lab, scenario: [{ kill: 'root', expect: { loop: 'allowed' } }] },
    { repeat: 10 },
  );
  const long = steps.filter(({ countToInfinity }) => countToInfinity?.durationMs > 1000);
  expect(long).not.toEqual([]);
  for (const { explanation } of long)
    expect(explanation.summary).toMatch(/root root circulated through [abc], [abc], [abc]/);
});

test('on random labs, the parts follow each other, add up to the outage, and leave none of it unexplained', async () => {
  let explained = 0;
  for (let seed = 100; seed < 125; seed++) {
    for (const { explanation, probes } of (await simulate(randomSequence(seed).lab, { seed })).steps) {
      const { outageMs, outageStartMs, intervalMs } = probes[explanation.probe];
      const where = `sequence ${seed}: ${explanation.summary}`;
      let atMs = outageStartMs;
      for (const { startMs, durationMs } of explanation.parts) {
        expect(startMs, where).toBeCloseTo(atMs, 2);
        atMs = startMs + durationMs;
      }
      const known = explanation.parts.filter(({ kind }) => kind !== 'unexplained');
      expect(Math.abs(outageMs - sum(known)), where).toBeLessThanOrEqual(intervalMs);
      if (outageMs > intervalMs) explained++;
    }
  }
  expect(explained).toBeGreaterThan(20);
});
