import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, sweep } from '../../packages/cli/src/index.ts';
import { sweepReport } from '../../packages/cli/src/terminal/sweep-report.ts';
import { scratch, startStplab, stplab } from '../support/command.ts';
import { QUICK_TIMERS, triangle } from '../support/labs.ts';

const SIM = { runtime: 'sim', seed: 1, jobs: 1 };
const COMMAND = ['sweep', 'lab.json', '--runtime', 'sim', '--seed', '1', '--out', 'out'];

const read = (...path) => readFileSync(join(...path), 'utf8');
const cutOffBy = ({ faults }) =>
  Object.fromEntries(faults.flatMap(({ action, target, cutOff }) => (cutOff ? [[`${action} ${target}`, cutOff]] : [])));

/** The triangle, with a switch named closet that hangs from east alone. */
function withCloset(rest) {
  const { bridges, links, ...lab } = triangle();
  const ring = links.slice(0, 3);
  return {
    ...lab,
    bridges: { ...bridges, closet: {} },
    hosts: [],
    probes: [],
    links: [...ring, ['closet:1', 'east:4']],
    ...rest,
  };
}

describe('who is cut off', () => {
  test('without probes, the list is by convergence time, and the verdict names the bridges that were lost', async () => {
    const result = await sweep(withCloset({}), SIM);
    const closet = { hosts: [], bridges: ['closet'] };
    expect(cutOffBy(result)).toEqual({
      'cut closet:1 -- east:4': closet,
      'blackhole closet:1 -- east:4': closet,
      'kill east': closet,
    });
    expect(result.faults.slice(0, 3).map(({ outcome }) => outcome)).toEqual(Array(3).fill('partitioned'));
    // A silent failure of a root port's link waits for three hello times, and a handshake for no timer.
    const timesMs = result.faults.slice(3).map(({ step }) => result.steps[step].convergenceMs);
    expect(timesMs).toEqual(timesMs.toSorted((one, other) => other - one));
    expect(result.faults.slice(3, 5).map(({ action }) => action)).toEqual(['blackhole', 'blackhole']);
    expect(result.warnings[0]).toMatch(/no outage was measured.*stplab assess/);

    const { sections, verdict } = sweepReport(result);
    expect(verdict).toMatch(
      /^No step failed\..*3 faults cut off bridge closet\..*No outage was measured.*stplab assess/,
    );
    expect(sections[0]).not.toContain('Outage');
    expect(sections[0]).toMatch(/kill closet +other bridges recovered/);
    expect(sections[1]).toMatch(/kill east +bridge closet/);
  });

  test('the failure of an access switch is a partition, though no probe leaves its host', async () => {
    const { hosts, links } = triangle();
    const lab = triangle({}, { hosts: [...hosts, 'printer'], links: [...links, ['printer', 'west:3']] });
    const result = await sweep(lab, SIM);
    expect(cutOffBy(result)).toEqual({
      'kill root': { hosts: ['server'], bridges: [] },
      'kill west': { hosts: ['printer'], bridges: [] },
      'kill east': { hosts: ['pc'], bridges: [] },
    });
    expect(result.faults.find(({ target }) => target === 'west').outcome).toBe('partitioned');
    expect(sweepReport(result).verdict).toMatch(/^No step failed\..*3 faults cut off hosts server, pc and printer\./);
  });

  test('a host is cut off when the links that are left do not carry its VLAN', async () => {
    const lab = triangle({ protocol: 'rapid-pvst' }, { vlans: [1, 10], probes: [] });
    const keys = [{ trunk: true }, { trunk: true }, { trunk: [1] }, { vlan: 10 }, { vlan: 10 }];
    const links = lab.links.map((endpoints, index) => ({ endpoints, ...keys[index] }));
    expect(cutOffBy(await sweep({ ...lab, links }, SIM))['cut east:1 -- root:2']).toEqual({
      hosts: ['pc'],
      bridges: [],
    });
  });

  test('the failure of one of two gateways cuts nobody off, and that of the only one cuts off its users', async () => {
    const gateway = { gateway: true };
    const two = triangle({}, { hosts: { pc: {}, server: gateway, standby: gateway }, probes: [] });
    const result = await sweep({ ...two, links: [...two.links, ['standby', 'west:3']] }, SIM);
    expect(Object.keys(cutOffBy(result))).toEqual(['kill east']);
    const one = triangle({}, { hosts: { pc: {}, server: gateway }, probes: [] });
    expect(cutOffBy(await sweep(one, SIM))['kill root']).toEqual({ hosts: ['pc'], bridges: [] });
  });
});

describe('results', () => {
  test('result.json and --json hold what the API returns, whatever the number of jobs', async (context) => {
    const lab = triangle({}, { name: 'três pontes' });
    const cwd = scratch(context, { 'lab.json': lab });
    const { status, stdout } = await stplab([...COMMAND, '--repeat', '2', '--jobs', '2', '--json'], { cwd });
    expect(status).toBe(0);
    expect(stdout).toBe(read(cwd, 'out/result.json'));
    const whole = await sweep(lab, { ...SIM, repeat: 2, out: join(cwd, 'api') });
    expect(JSON.parse(stdout)).toEqual(whole);
    expect(whole.steps.filter(({ bridges }) => Object.keys(bridges).length >= 2)).toHaveLength(2 * (1 + 2 * 9));
    expect(existsSync(join(cwd, 'out/steps.ndjson'))).toBe(false);
  }, 60_000);

  test("a fault's own lab and seed repeat its events under run", async (context) => {
    const out = join(scratch(context), 'out');
    const { faults } = await sweep(triangle(), { ...SIM, out });
    const folder = join(out, faults.find(({ action }) => action === 'blackhole').folder);
    await run(join(folder, 'lab.yaml'), { ...SIM, out: join(out, 'again') });
    expect(read(folder, 'events.ndjson')).toBe(read(out, 'again/events.ndjson'));
  });

  /** Every step lists 200 ports that are shut down, by their long names, in 20 trees, which makes 0.6 MB of JSON. */
  function largeLab() {
    const labels = Array.from({ length: 100 }, (_, index) => `spare${index}`.padEnd(100, 'x'));
    const ports = Object.fromEntries(labels.map((label) => [label, { trunk: true, shutdown: true }]));
    return {
      vlans: '1-20',
      defaults: { protocol: 'pvst', ...QUICK_TIMERS },
      bridges: { one: { ports }, two: { ports } },
      links: [...Array(12).fill(['one', 'two']), ...labels.map((label) => [`one:${label}`, `two:${label}`])],
    };
  }

  test('a sweep ends well in a heap that is too small for all its steps and their JSON', async (context) => {
    const cwd = scratch(context, { 'lab.json': largeLab() });
    const env = { NODE_OPTIONS: '--max-old-space-size=72' };
    const { status, stdout, stderr } = await stplab([...COMMAND, '--jobs', '1', '--json'], { cwd, env });
    expect(status, stderr).toBe(0);
    expect(stdout.length).toBeGreaterThan(30e6);
    expect(JSON.parse(stdout).steps).toHaveLength(1 + 2 * (2 * 12 + 2));
    expect(existsSync(join(cwd, 'out/report.html'))).toBe(true);
  }, 180_000);

  /** Sends the signal once two faults have been played. */
  async function stopped(context, signal, ...options) {
    const cwd = scratch(context, { 'lab.json': largeLab() });
    const { child, printed, ended } = startStplab([...COMMAND, '--jobs', '1', ...options], { cwd });
    await printed(/^2\/26 /m);
    child.kill(signal);
    return { cwd, ...(await ended) };
  }

  test('after Ctrl-C every output holds the faults that were finished', async (context) => {
    const { cwd, status, stdout } = await stopped(context, 'SIGINT', '--json', '--junit', 'junit.xml');
    const { interrupted, faults, steps } = JSON.parse(stdout);
    expect([status, interrupted]).toEqual([130, true]);
    expect(faults.length).toBeGreaterThanOrEqual(2);
    for (const { step } of faults) expect(Object.keys(steps[step].bridges)).toEqual(['one', 'two']);
    expect(read(cwd, 'out/steps.csv').trimEnd().split('\r\n')).toHaveLength(1 + steps.length);
    expect(read(cwd, 'junit.xml')).toContain('it was interrupted');
    expect(existsSync(join(cwd, 'out/report.html'))).toBe(true);
  }, 60_000);

  test('a sweep that is killed leaves its finished faults and their steps readable', async (context) => {
    const { cwd } = await stopped(context, 'SIGKILL');
    const firstLines = (name, count) =>
      read(cwd, 'out', name)
        .split('\n', count)
        .map((line) => JSON.parse(line));
    const faults = firstLines('faults.ndjson', 2);
    expect(faults).toMatchObject([{ action: 'cut', outcome: 'recovered' }, { action: 'blackhole' }]);
    expect(firstLines('steps.ndjson', 5).map(({ action }) => action)).toEqual([
      'boot',
      'cut',
      'restore',
      'blackhole',
      'restore',
    ]);
    expect(JSON.parse(read(cwd, 'out', faults[0].folder, 'result.json')).steps).toHaveLength(3);
  }, 60_000);
});
