import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeCampus } from '../../packages/bench/src/assess/campus-configs.ts';
import { projectPath, scratch, startStplab, stplab } from '../support/command.ts';
import { triangle } from '../support/labs.ts';

const EXAMPLE = projectPath('examples/campus-configs');
const resultIn = (...folder) => JSON.parse(readFileSync(join(...folder, 'result.json'), 'utf8'));

test('a folder of configurations gets its answer on one screen, a report, and replays that run again', async (context) => {
  const cwd = scratch(context);
  const { status, stdout } = await stplab(['assess', EXAMPLE, '--seed', '1', '--top', '2', '--out', 'out'], { cwd });
  expect(status).toBe(0);
  const lines = stdout.trim().split('\n');
  expect(lines.length).toBeLessThanOrEqual(24);
  // The annex is the one switch that still runs PVST+.
  expect(lines[0]).toMatch(/^The worst failure is a silent failure of annex:.* 22 users are out for up to 5\d/);
  expect(stdout).toContain('and 2 other closet uplinks');
  expect(existsSync(join(cwd, 'out/report.html'))).toBe(true);

  const { faults } = resultIn(cwd, 'out');
  expect(faults.every(({ why }) => why.split('; ').length <= 3)).toBe(true);
  const folders = faults.flatMap(({ measured }) => measured.map(({ folder }) => join('out', folder)));
  expect(folders).toHaveLength(2);
  expect(existsSync(join(cwd, folders[0], 'report.html'))).toBe(true);
  const again = await stplab(['run', join(folders[0], 'lab.yaml'), '--runtime', 'sim', '--json'], { cwd });
  const outagesMs = JSON.parse(again.stdout).steps[1].probes.map(({ outageMs }) => outageMs);
  expect(Math.max(...outagesMs)).toBeGreaterThan(48_000);
});

test('--max-outage sets the exit status, and --json and --junit name the faults that are over it', async (context) => {
  const cwd = scratch(context, { 'lab.json': triangle({ protocol: 'rstp' }) });
  const options = ['--faults', 'cut,blackhole', '--top', '0', '--max-outage', '1s', '--json', '--junit', 'junit.xml'];
  const { status, stdout } = await stplab(['assess', 'lab.json', ...options], { cwd });
  expect(status).toBe(1);
  const { faults, ok } = JSON.parse(stdout);
  expect([ok, faults.length]).toEqual([false, 6]);
  const junit = readFileSync(join(cwd, 'junit.xml'), 'utf8');
  expect(junit.match(/<testcase/g)).toHaveLength(6);
  expect(junit.match(/<failure/g)).toHaveLength(1);
  expect(junit).toMatch(/blackhole east:1 -- root:2[^>]*>\s*<failure/);
});

const MANY = Array.from({ length: 2001 }, (_, index) => index + 2);

test.for([
  ['a missing path', ['nowhere'], /nowhere/],
  ['a text that is no configuration', ['notes.txt'], /notes\.txt/],
  ['an unknown fault', ['lab.json', '--faults', 'flood'], /cannot try "flood"/],
  ['--confirm with nothing to play', ['lab.json', '--top', '0', '--confirm'], /--top must not be 0/],
  ['too many switches', ['switches.json'], /2,?001 switches.* 2,?000/],
  ['too many VLANs', ['vlans.json'], /2,?001 VLANs.* 2,?000/],
])('%s is refused, and leaves no folder', async ([, args, message], context) => {
  const cwd = scratch(context, {
    'notes.txt': 'Buy cables.\n',
    'lab.json': triangle(),
    'switches.json': { bridges: MANY.map((number) => `s${number}`), links: [] },
    'vlans.json': triangle({}, { vlans: MANY }),
  });
  const { status, stderr } = await stplab(['assess', ...args, '--out', 'out'], { cwd });
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
  expect(existsSync(join(cwd, 'out'))).toBe(false);
});

test('Ctrl-C keeps the faults that are finished, and says that the answer is partial', async (context) => {
  const cwd = scratch(context);
  writeCampus(join(cwd, 'campus'), { switches: 40, vlans: 8, mode: 'pvst' });
  const command = startStplab(['assess', 'campus', '--out', 'out'], { cwd });
  await command.printed(/assessing: \d+\/\d+, about \d+ s left/);
  command.child.kill('SIGINT');
  const { status, stdout } = await command.ended;
  const { faults, planned, interrupted } = resultIn(cwd, 'out');
  expect([status, interrupted]).toEqual([130, true]);
  expect(faults.length).toBeGreaterThan(0);
  expect(stdout).toContain(`Stopped early, with ${faults.length} of ${planned} failures assessed.`);
  expect(existsSync(join(cwd, 'out/report.html'))).toBe(true);
});
