// Lists two toy port agents, and follows them through every part that reads the list.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { assess, check } from '../../packages/cli/src/index.ts';
import { commandSchemas } from '../../packages/node/src/command-schemas.ts';
import { CHARTS, PORT_AGENTS } from '../../packages/protocol/src/index.ts';
import { defineLab, formatLab, labJsonSchema, parseLab } from '../../packages/topology/src/index.ts';
import { projectPath } from '../support/command.ts';
import { labWithConsoles } from '../support/consoles.ts';
import { simulate, triangle } from '../support/labs.ts';

vi.mock('../../packages/protocol/src/port-agents/list.ts', async (original) => ({
  ...(await original<object>()),
  ...(await import('../../packages/protocol/src/port-agents/testing/heartbeat.ts')),
  ...(await import('../../packages/protocol/src/port-agents/testing/frame-limit.ts')),
}));

/** Two bridges joined by a channel of two cables, with a host on each. */
const channel = (rest = {}, link = {}, west = {}): any => ({
  defaults: { portfast: true },
  bridges: { west, east: {} },
  hosts: ['pc', 'server'],
  links: [
    { endpoints: ['west:1', 'east:1'], channel: 1, ...link },
    { endpoints: ['west:2', 'east:2'], channel: 1, ...link },
    ['pc', 'west:3'],
    ['server', 'east:3'],
  ],
  probes: [{ from: 'pc', to: 'server', interval: '100ms' }],
  ...rest,
});

describe("an agent's keys", () => {
  const lab = defineLab(channel({}, { heartbeat: '2s' }, { ports: { 3: { 'frame-limit': { recovery: '30s' } } } }));

  test("reach the ports that they are on, and pass a node's own check", () => {
    const { config } = lab.bridges[0];
    expect(config.ports.map(({ label, heartbeat, frameLimit }: any) => [label, heartbeat, frameLimit])).toEqual([
      ['3', undefined, { broadcasts: 0, recoveryS: 30 }],
      ['Po1', 2, undefined],
    ]);
    expect(commandSchemas.configure.parse(config)).toEqual(config);
    const wrong = { ...config, ports: [{ ...config.ports[0], heartbeat: 61 }] };
    expect(commandSchemas.configure.safeParse(wrong).success).toBe(false);
  });

  test('leave no trace in the configuration of a port without them', () => {
    expect(Object.keys(lab.bridges[1].config.ports[0])).not.toContain('heartbeat');
  });

  test('are written back to lab.yaml, and are in the JSON Schema', () => {
    expect(parseLab(formatLab(lab)).bridges).toEqual(lab.bridges);
    expect(JSON.stringify(labJsonSchema())).toContain(
      '"heartbeat":{"type":["integer","string"],"minimum":1,"maximum":60}',
    );
  });

  test.for([
    [{ heartbeat: 0 }, /heartbeat.* must be whole seconds from 1 to 60/],
    [{ 'frame-limit': {} }, /frame-limit.* unknown key/],
    [{ ports: { 3: { 'frame-limit': { brodcasts: 1 } } } }, /brodcasts.* did you mean "broadcasts"/],
  ])('are refused as %j', ([keys, message]) => {
    expect(() => defineLab(channel({}, {}, keys))).toThrow(message);
  });
});

describe('an agent that suspends a cable', () => {
  test('takes a silent member out of its channel after three intervals, whichever member it is', async () => {
    const outages = async (link) => {
      const scenario = ['west:1', 'west:2'].flatMap((end) => [{ blackhole: end }, { restore: end }]);
      const { steps } = await simulate(channel({ scenario }, link));
      return [steps[1], steps[3]].map(({ probes }) => probes[0]);
    };
    expect((await outages({})).filter(({ reachable }) => !reachable)).toHaveLength(1);
    const probes = await outages({ heartbeat: 1 });
    expect(probes.map(({ reachable }) => reachable)).toEqual([true, true]);
    const worstMs = Math.max(...probes.map(({ outageMs }) => outageMs));
    expect(worstMs).toBeGreaterThan(1900);
    expect(worstMs).toBeLessThan(3200);
  });

  test('disables a port with no other cable, and frees it when frames return or `set` turns the agent off', async () => {
    const off = (name) => ({ set: name, to: { heartbeat: null } });
    const scenario = [
      { blackhole: 'east:1' },
      { restore: 'east:1' },
      { blackhole: 'east:1' },
      { together: ['root', 'west', 'east'].map(off) },
    ];
    const { steps } = await simulate(triangle({ protocol: 'stp', heartbeat: 1 }, { scenario }));
    expect(steps.map(({ bridges }) => bridges.east.trees[0].ports[1].blockedBy)).toEqual([
      undefined,
      'heartbeat',
      undefined,
      'heartbeat',
      undefined,
    ]);
    // Three intervals and two forward delays. Without the agent, max age would take the place of the first.
    expect(steps[1].probes[0].outageMs).toBeGreaterThan(32_000);
    expect(steps[1].probes[0].outageMs).toBeLessThan(33_100);
  });

  test('gives the same figure in each fault of an assessment, which starts from a snapshot', async () => {
    const lab = triangle({ protocol: 'stp', heartbeat: 1 });
    const { faults } = await assess(lab as any, { faults: ['blackhole'], top: 0, jobs: 1, seed: 1 });
    const outagesMs = faults.map(({ outageMs }) => outageMs).filter((outageMs) => outageMs > 0);
    expect(outagesMs.length).toBeGreaterThan(0);
    expect(Math.min(...outagesMs)).toBeGreaterThan(32_000);
    expect(Math.min(...outagesMs)).toBeLessThan(33_100);
  });
});

describe('an agent that err-disables a cable', () => {
  const limited = (rest = {}) => channel(rest, {}, { ports: { 3: { 'frame-limit': { recovery: 20 } } } });

  test.for(['rstp', 'none'])('drops carrier at the far end until it recovers by itself, under %s', async (protocol) => {
    const out = mkdtempSync(join(tmpdir(), 'stplab-agents-'));
    await simulate(limited({ defaults: { protocol, portfast: true }, scenario: [{ wait: '30s' }] }), { out });
    const lines = readFileSync(join(out, 'events.ndjson'), 'utf8').trim().split('\n');
    rmSync(out, { recursive: true });
    const carrier = lines.map((line) => JSON.parse(line)).filter(({ node, type }) => node === 'pc' && type === 'link');
    expect(carrier.slice(0, 3).map(({ up }) => up)).toEqual([true, false, true]);
    expect(carrier[2].atMs - carrier[1].atMs).toBeCloseTo(20_000, -2);
  });

  test('shows as err-disabled on the console, and by its wording in `check`', async () => {
    const lab = await labWithConsoles(channel({}, {}, { ports: { 3: { 'frame-limit': {} } } }));
    expect(await lab.type('west', 'show interfaces status')).toMatch(/^3 +pc +err-disabled/m);
    expect(check(limited()).unpredictable).toMatch(/the frame limit may .* west:3/);
  });
});

test("every agent's charts are among those that the docs and the live view draw", () => {
  expect(CHARTS.map(({ id }) => id)).toEqual(expect.arrayContaining(['bpdu-guard', 'heartbeat', 'frame-limit']));
});

test('each agent has a `blockedBy` of its own, and agents that share a key agree on its type', () => {
  expect(new Set(PORT_AGENTS.map(({ blockedBy }) => blockedBy)).size).toBe(PORT_AGENTS.length);
  const keys = PORT_AGENTS.flatMap((agent) => Object.entries(agent.keys));
  for (const [name, { value }] of keys) expect(value).toEqual(keys.find(([other]) => other === name)[1].value);
});

test.for([
  'node/src/model.ts',
  'ui/src/browser/live/main.tsx',
  'ui/src/browser/report/main.tsx',
  'ui/src/browser/assess/main.tsx',
])('a bundle of %s holds no XState', async (entry) => {
  const entryPoints = [projectPath(`packages/${entry}`)];
  const { metafile } = await build({ entryPoints, bundle: true, write: false, metafile: true, format: 'esm' });
  const files = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  expect(files.filter((file) => file.includes('packages/')).length).toBeGreaterThan(0);
  expect(files.filter((file) => file.includes('xstate'))).toEqual([]);
});
