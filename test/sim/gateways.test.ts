import { expect, test } from 'vitest';
import { importLab } from '../../packages/importers/src/index.ts';
import { failuresOf, simulate } from '../support/labs.ts';
import { referencePath } from '../support/requirements.ts';

test('a host on a trunk answers in its VLANs alone, tagged or native, and its outages are explained', async () => {
  const result = await simulate({
    defaults: { portfast: true },
    bridges: ['core', 'access'],
    hosts: { tagged: {}, native: {}, other: {}, router: { gateway: true, vlans: '10,20' } },
    links: [
      { endpoints: ['core:1', 'access:1'], trunk: true },
      { endpoints: ['core:2', 'access:2'], trunk: true },
      { endpoints: ['router', 'core'], trunk: true, 'native-vlan': 20 },
      ...['tagged', 'native', 'other'].map((host, index) => ({ endpoints: [host, 'access'], vlan: 10 * (index + 1) })),
    ],
    probes: [
      ...['tagged', 'native', 'other'].map((from) => ({ from, to: 'router', interval: '100ms' })),
      { from: 'tagged', to: 'router', interval: '100ms', 'one-way': true },
    ],
    scenario: [{ blackhole: 'core:1' }],
  });
  expect(failuresOf(result)).toEqual([]);
  const { probes, explanation } = result.steps[1];
  expect(probes.map(({ reachable }) => reachable)).toEqual([true, true, false, true]);
  // RSTP believes a silent port for three hellos, of which up to one has passed.
  expect(probes[0].outageMs).toBeGreaterThan(3900);
  expect(probes[0].outageMs).toBeLessThan(6200);
  expect(JSON.stringify(explanation)).toContain('aged out');
});

/** Runs a case's imported lab with a black hole on its second link, and with slow probes. */
async function runCase(context, name) {
  const { lab } = importLab([referencePath(context, `cases/configs/${name}/in`)]);
  const probes = lab.probes.map((probe) => ({ ...probe, intervalMs: 250 }));
  const scenario = [{ action: { kind: 'blackhole', link: 1, from: null }, expect: [] }];
  const result = await simulate({ ...lab, probes, scenario });
  expect(failuresOf(result)).toEqual([]);
  return { lab, step: result.steps[1] };
}

test('the router on a stick is no bridge, and every user reaches it', async (context) => {
  const { lab, step } = await runCase(context, 'device-router-on-a-stick-is-a-switch');
  expect(lab.bridges.map(({ name }) => name)).toEqual(['ash', 'birch', 'cedar']);
  expect(lab.hosts.find(({ name }) => name === 'gate')).toMatchObject({ gateway: true, vlans: [10, 20] });
  expect(step.probes.filter(({ to, reachable }) => to === 'gate' && reachable)).toHaveLength(3);
});

test('configurations with no hosts show the 50 s or so that a black hole costs under PVST+', async (context) => {
  const { step } = await runCase(context, 'probes-none-without-hosts');
  const worstMs = Math.max(...step.probes.map(({ outageMs }) => outageMs));
  expect(worstMs).toBeGreaterThan(47_000);
  // At most max age and two forward delays, a hello until a stale address entry goes, and one probe interval.
  expect(worstMs).toBeLessThan(20_000 + 30_000 + 2000 + 250);
});
