import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, type TestContext } from 'vitest';
import { scratch, stplab } from '../support/command.ts';
import { QUICK_TIMERS, triangle } from '../support/labs.ts';
import { hungEngine } from '../support/mock-engine.ts';
import { needCommand } from '../support/requirements.ts';

async function userWithHungEngine(context: TestContext) {
  needCommand(context, 'docker');
  const engine = await hungEngine(context);
  const cwd = scratch(context, { 'lab.json': triangle(QUICK_TIMERS, { name: 'mine' }) });
  const state = join(cwd, 'state');
  const env = { STPLAB_STATE_DIR: state, STPLAB_LAB: undefined, DOCKER_HOST: engine.host };
  const run = async (...args: string[]) => {
    const startMs = performance.now();
    const result = await stplab(args, { cwd, env });
    expect(result.status, `${args.join(' ')}\n${result.stderr}`).toBe(0);
    return { ...result, tookMs: performance.now() - startMs };
  };
  context.onTestFinished(() => run('down', '--all').then(() => {}));
  return { engine, state, run };
}

test('the commands for a lab of processes never contact the Docker engine', async (context) => {
  const { engine, state, run } = await userWithHungEngine(context);
  await run('up', 'lab.json', '--no-wait');
  await run('show');
  await run('cut', 'east:1', '--no-wait');
  await run('restore', '--all', '--no-wait', '--lab=mine');
  await run('ui');
  await run('down');
  await run('up', 'lab.json', '--no-wait');
  await run('down', 'lab.json');
  expect(readdirSync(state)).toEqual([]);
  expect(engine.connections).toEqual([]);
});

test('"ls" and "down --all" give up on an engine that hangs, and say so', async (context) => {
  const { engine, run } = await userWithHungEngine(context);
  await run('up', 'lab.json', '--no-wait');
  const [listed, removed] = [await run('ls', '--json'), await run('down', '--all', '--json')];
  expect(JSON.parse(listed.stdout)).toMatchObject([{ name: 'mine', runtime: 'process' }]);
  expect(JSON.parse(removed.stdout)).toEqual({ removed: ['mine'] });
  expect(engine.connections).not.toEqual([]);
  for (const { stderr, tookMs } of [listed, removed]) {
    expect(stderr).toContain('the Docker engine did not answer');
    expect(tookMs).toBeLessThan(6000);
  }
});

test('a lab of processes starts at once, though a crashed lab of containers has its name', async (context) => {
  const { state, run } = await userWithHungEngine(context);
  mkdirSync(state);
  const crashed = { name: 'mine', runtime: 'docker', pid: 0, port: null, secret: '' };
  writeFileSync(join(state, 'lab-0123456789abcdef.json'), JSON.stringify(crashed));
  // Waiting for the engine would take 20 s, and then fail.
  expect((await run('up', 'lab.json', '--no-wait')).tookMs).toBeLessThan(15_000);
  expect(JSON.parse((await run('show', '--json')).stdout).runtime).toBe('process');
  expect(JSON.parse((await run('down', '--json')).stdout)).toEqual({ removed: ['mine'] });
  // The crashed lab stays in the registry, because its containers may still exist.
  expect(readdirSync(state)).toEqual(['lab-0123456789abcdef.json']);
  rmSync(state, { recursive: true });
});
