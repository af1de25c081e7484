import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/command.ts';
import { failuresOf, simulate, triangle } from '../support/labs.ts';

const play = async (defaults, scenario, rest = {}) => (await simulate(triangle(defaults, { scenario, ...rest }))).steps;
const STP = { protocol: 'stp' };

describe('outage and convergence', () => {
  test('a direct failure under STP is two forward delays, to within the probe interval', async () => {
    const [, cut] = await play(STP, [{ cut: 'east:1' }]);
    expect(cut.convergenceMs).toBeCloseTo(30_000, 0);
    expect(Math.abs(cut.probes[0].outageMs - 30_000)).toBeLessThanOrEqual(10);
    expect(Math.abs(cut.probes[0].lost - 3000)).toBeLessThanOrEqual(1);
    expect(cut.probes[0].maxGapMs).toBeCloseTo(cut.probes[0].outageMs + 10, 0);
  });

  test('a fault off the path loses nothing, and ports on a dead link add no convergence time', async () => {
    const [, step] = await play(STP, [{ blackhole: 'east:2' }]);
    expect(step).toMatchObject({ converged: true, convergenceMs: 0, loops: 0, probes: [{ lost: 0, outageMs: 0 }] });
    expect(step.bridges.east.trees[0].ports[2]).toEqual({ role: 'designated', state: 'forwarding' });
  });

  test("a host's port adds no convergence time, though its 30 s is an outage", async () => {
    const [, , back] = await play({ ...STP, portfast: false }, [{ cut: 'pc' }, { restore: 'pc' }]);
    expect(back.convergenceMs).toBe(0);
    expect(back.probes[0].outageMs).toBeGreaterThanOrEqual(29_990);
  });

  test('a partition converges, and its outage runs to the end of the step', async () => {
    const [, step] = await play({}, [{ together: [{ cut: 'east:1' }, { cut: 'east:2' }] }]);
    expect(step).toMatchObject({ ok: true, converged: true, probes: [{ reachable: false, connected: false }] });
    expect(step.durationMs - step.probes[0].outageMs).toBeLessThan(10);
  });

  test('probes that a fault catches on a slow link count against that fault', async () => {
    const lab = triangle({}, { scenario: [{ cut: 'east:1' }] });
    lab.links[1] = { endpoints: ['east:1', 'root:2'], delay: '100ms' };
    const [boot, cut] = (await simulate(lab)).steps;
    expect(boot.probes[0].reachable).toBe(true);
    // Every request and reply on the link is lost: one round trip's worth.
    expect(cut.probes[0]).toMatchObject({ lost: 20, outageMs: 200 });
    expect(cut.probes[0].outageStartMs).toBeLessThan(-190);
  });

  test('a link that loses frames by chance leaves its hosts reachable', async () => {
    const [, step] = await play({}, [{ impair: 'pc', loss: '30%' }]);
    expect(step.probes[0].reachable).toBe(true);
    expect(step.probes[0].lost / step.probes[0].sent).toBeCloseTo(1 - 0.7 ** 2, 1);
  });
});

describe('steps', () => {
  test('a step that `after` cuts short has no verdict and no time, and fails nothing', async () => {
    const [, cut, restore] = await play(STP, [{ cut: 'east:1' }, { restore: 'east:1', after: '2s' }]);
    expect(cut).toMatchObject({ ok: true, converged: null, convergenceMs: null, durationMs: 2000 });
    expect(cut.bridges.east.trees[0].ports[2].state).toBe('listening');
    expect(restore.startMs - cut.startMs).toBeCloseTo(2000);
    expect(restore.converged).toBe(true);
  });

  test('a step that times out fails and says what it was waiting for, and the run goes on', async () => {
    const [, cut, wait] = await play(STP, [{ cut: 'east:1', timeout: '10s' }, { wait: '1s' }]);
    expect(cut).toMatchObject({ ok: false, converged: false, convergenceMs: null });
    expect(cut.failures).toEqual([expect.stringContaining('east:2 is root listening')]);
    expect(wait).toMatchObject({ ok: true, converged: true });
  });

  test('`wait` lasts its time on a quiet network', async () => {
    expect((await play({}, [{ wait: '1500ms' }]))[1].durationMs).toBe(1500);
  });

  test('a killed bridge drops carrier and boots afresh; a frozen one keeps carrier', async () => {
    const [, kill, back, freeze, thaw] = await play({}, [
      { kill: 'west' },
      { restore: 'west' },
      { freeze: 'west' },
      { restore: 'west' },
    ]);
    expect([kill, back, freeze, thaw].map(({ bridges }) => bridges.east.trees[0].ports[2].role)).toEqual([
      'disabled',
      'alternate',
      'designated',
      'alternate',
    ]);
    expect([kill.down, back.down, freeze.down]).toEqual([{ west: 'killed' }, {}, { west: 'frozen' }]);
  });

  test('a bridge that restarts beside a frozen one is wired to it at the thaw', async () => {
    const steps = await play({}, [
      { freeze: 'west' },
      { kill: 'east' },
      { restore: 'east' },
      { restore: 'west', expect: { loop: 'allowed', ports: { 'east:2': 'alternate' } } },
    ]);
    expect(failuresOf({ steps })).toEqual([]);
  });

  test('a flap drops carrier as often as asked, and leaves the link up', async (context) => {
    const out = scratch(context);
    const scenario = [{ flap: 'east:1', period: '2s', count: 3, expect: { ports: { 'east:1': 'root forwarding' } } }];
    const result = await simulate(triangle({}, { scenario }), { out });
    const { startMs } = result.steps[1];
    const changes = readFileSync(`${out}/events.ndjson`, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ type, node, atMs }) => type === 'link' && node === 'east' && atMs >= startMs);
    expect(changes.map(({ atMs, up }) => [Math.round(atMs - startMs), up])).toEqual(
      [0, 1, 2, 3, 4, 5].map((half) => [1000 * half, half % 2 === 1]),
    );
    expect(result.ok).toBe(true);
  });
});

describe('loops', () => {
  test('with no protocol a loop and a storm are reported, and the run ends', async () => {
    const [boot] = await play({ protocol: 'none' }, []);
    expect(boot).toMatchObject({ ok: false, converged: true, loops: 1, storm: true });
    expect(boot.loopDetails[0].ports.toSorted()).toEqual(['east:1', 'east:2', 'root:1', 'root:2', 'west:1', 'west:2']);
  });

  test('restoring a black hole loops until the next BPDU', async () => {
    const [, , restore] = await play(STP, [{ blackhole: 'east:2' }, { restore: 'east:2' }]);
    expect(restore.loops).toBe(1);
    expect(restore.loopDetails[0]).toMatchObject({ startMs: 0, ended: true, inherited: false });
    expect(restore.loopDetails[0].durationMs).toBeLessThanOrEqual(2001);
  });

  test('a loop in one direction counts, and one left by the step before counts once', async () => {
    const [, oneWay, wait] = await play(STP, [{ blackhole: 'east:2', from: 'west' }, { wait: '1s' }]);
    expect([oneWay.loops, wait.loops]).toEqual([1, 1]);
    expect(wait.loopDetails[0]).toMatchObject({ inherited: true, ended: false });
  });

  test.for([
    ['different VLANs', [{ vlan: 2 }, { vlan: 3 }], 0],
    ['one VLAN', [{ vlan: 2 }, { trunk: '2,3' }], 1],
    ['the members of a port channel', [{ channel: 1 }, { channel: 1 }], 0],
  ])('parallel links in %s', async ([, settings, loops]) => {
    const links = settings.map((keys) => ({ endpoints: ['a', 'b'], ...keys }));
    const { steps } = await simulate({ defaults: { protocol: 'none' }, bridges: ['a', 'b'], links });
    expect(steps[0].loops).toBe(loops);
  });

  test('a loop through a hub counts, and a lone hub port is none', async () => {
    const lab = (links) => ({ defaults: { protocol: 'none' }, bridges: ['a'], hubs: ['hub'], links });
    const cable = ['a', 'hub'];
    expect((await simulate(lab([cable]))).steps[0].loops).toBe(0);
    expect((await simulate(lab([cable, cable]))).steps[0].loops).toBe(1);
  });
});

describe('each expectation can fail', () => {
  test.for([
    [{ 'max-outage': '1s' }, 'over the limit of 1 s'],
    [{ 'min-outage': '40s' }, 'under the 40 s expected'],
    [{ 'max-convergence': '29s' }, 'convergence took 30 s'],
    [{ root: 'west' }, 'has root as its root, not west'],
    [{ ports: { 'east:2': 'alternate' } }, 'east:2 is root forwarding, not alternate'],
    [{ ports: { 'east:2': 'discarding' } }, 'not discarding'],
    [{ reachable: false }, 'every probe got through'],
    [{ loop: true }, 'none formed'],
    [{ converged: false }, 'the network converged'],
  ])('%j', async ([expectation, message]) => {
    const [, cut] = await play(STP, [{ cut: 'east:1', expect: expectation }]);
    expect(cut.failures).toEqual([expect.stringContaining(message)]);
  });

  test('a limit on outage that no probe can test gives a warning', async () => {
    const result = await simulate(triangle({}, { scenario: [{ cut: 'pc', expect: { 'max-outage': '1s' } }] }));
    expect(result.warnings).toEqual([expect.stringContaining('was not tested')]);
  });
});

test('replies that a fault catches on a slow link count against that fault, not the step before', async () => {
  const lab = triangle({}, { scenario: [{ cut: 'east:1' }, { restore: 'east:1' }] });
  // Not a multiple of the probe interval, or each old request would mislead the root just as a new one is answered.
  lab.links[2] = { endpoints: lab.links[2], delay: '95ms' };
  const [, cut, restore] = (await simulate(lab)).steps;
  // east:2 blocks at the restore, with 95 ms of replies on their way to it. Later requests are answered by the new path.
  expect(cut.probes[0]).toMatchObject({ lost: 0, outageMs: 0 });
  expect(restore.probes[0].outageMs).toBeGreaterThanOrEqual(90);
  expect(restore.probes[0].outageMs).toBeLessThanOrEqual(210);
});

test('equal seeds give equal runs, to the last byte of the run folder', async (context) => {
  const lab = triangle({}, { scenario: [{ impair: 'east:1', jitter: '2ms', loss: '1%' }, { blackhole: 'east:1' }] });
  const files = async (seed) => {
    const out = scratch(context);
    await simulate(lab, { seed, out });
    return ['result.json', 'events.ndjson', 'capture.pcapng'].map((name) => readFileSync(`${out}/${name}`, 'base64'));
  };
  const first = await files(7);
  expect(await files(7)).toEqual(first);
  expect((await files(8))[1]).not.toEqual(first[1]);
});
