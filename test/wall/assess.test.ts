import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, stplab } from '../support/command.ts';
import { QUICK_TIMERS, triangle } from '../support/labs.ts';

test('--confirm plays the worst fault on real processes', async (context) => {
  const hosts = { pc: { count: 24 }, server: { gateway: true, svi: true } };
  const cwd = scratch(context, { 'lab.json': triangle({ protocol: 'rstp', ...QUICK_TIMERS }, { hosts }) });
  const options = ['--faults', 'blackhole', '--top', '1', '--confirm', '--out', 'out'];
  const { status, stdout } = await stplab(['assess', 'lab.json', ...options], { cwd });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Probes on real processes measured .*, which agrees with the estimate/);
  const resultIn = (folder) => JSON.parse(readFileSync(join(cwd, 'out', folder, 'result.json'), 'utf8'));
  const real = resultIn('.').faults[0].measured.find(({ runtime }) => runtime === 'process');
  // Three hello times of 1 s, less the time since the last BPDU.
  expect(real.maxMs).toBeGreaterThan(1500);
  expect(real.maxMs).toBeLessThan(4500);
  expect(resultIn(real.folder).runtime).toBe('process');
  expect(existsSync(join(cwd, 'out', real.folder, 'report.html'))).toBe(true);
});
