import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test, type TestContext } from 'vitest';
import { projectPath, scratch } from '../support/command.ts';
import { inNewNetwork, needEngine, SOON, terminal, uniqueName } from '../support/containers.ts';
import { QUICK_TIMERS } from '../support/labs.ts';
import { engineAddress, engineWithoutPulls, wrongEngine } from '../support/mock-engine.ts';

const pair = (rest = {}) => ({
  name: uniqueName(),
  defaults: QUICK_TIMERS,
  bridges: ['a', 'b'],
  links: [['a', 'b']],
  ...rest,
});

/** Returns a user whose only way to the engine is the Docker context "right". The context "wrong" leads to a mock. */
async function userWithContexts(context: TestContext, lab: { name: string }, files = {}) {
  needEngine(context);
  const [right, wrong] = await Promise.all([engineWithoutPulls(context), wrongEngine(context)]);
  const home = scratch(context, { '.testcontainers.properties': `tc.host=${wrong.host}\ndocker.host=${wrong.host}\n` });
  const env = {
    HOME: home,
    DOCKER_CONFIG: join(home, '.docker'),
    DOCKER_HOST: undefined,
    DOCKER_CONTEXT: undefined,
    TESTCONTAINERS_HUB_IMAGE_NAME_PREFIX: 'mirror.invalid/',
    TESTCONTAINERS_HOST_OVERRIDE: '192.0.2.1',
    TESTCONTAINERS_DOCKER_SOCKET_OVERRIDE: join(home, 'none.sock'),
  };
  const user = terminal(context, lab.name, { 'lab.json': lab, ...files }, env);
  for (const [name, { host }] of Object.entries({ right, wrong })) {
    await user.docker(`--host=${right.host}`, 'context', 'create', name, `--docker=host=${host}`);
  }
  await user.docker(`--host=${right.host}`, 'context', 'use', 'right');
  return { user, right, wrong };
}

test("the API uses the engine and image of the docker command, and leaves its caller's environment alone", async (context) => {
  const program = `
    import { run } from '${pathToFileURL(projectPath('dist/index.js'))}';
    const before = { ...process.env };
    const { ok, error } = await run('lab.json', { runtime: 'docker' });
    console.log(JSON.stringify({ ok, error, before, after: process.env }));`;
  const { user, right, wrong } = await userWithContexts(context, pair(), { 'use.mjs': program });
  const { before, after, ...result } = JSON.parse(await user.run(process.execPath, 'use.mjs'));
  expect(result).toEqual({ ok: true });
  // Only names are compared, so that a failure prints no value from the environment.
  expect(Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name])).toEqual([]);
  expect(wrong.connections).toEqual([]);
  expect(right.pulls).toEqual([]);
  expect(await user.things()).toEqual([]);
});

test('a lab stays with its engine when the current context changes', async (context) => {
  const { user, wrong } = await userWithContexts(context, pair());
  await user.stplab('up', 'lab.json', '--runtime=docker', '--no-wait');
  await user.docker('rm', '--force', await user.container('node=b'));
  await user.docker('context', 'use', 'wrong');
  await expect.poll(async () => (await user.json('show')).faults, SOON).toEqual([{ target: 'b', fault: 'killed' }]);
  // This has to create the container again.
  await user.stplab('restore', 'b', '--no-wait');
  expect((await user.json('show')).faults).toEqual([]);
  expect((await user.json('down')).removed).toHaveLength(1);
  expect(wrong.connections).toEqual([]);
  await user.docker('--context=right', 'context', 'use', 'right');
  expect(await user.things()).toEqual([]);
});

test("a scenario runs where the engine's socket is mounted, and its loopback address is not ours", async (context) => {
  needEngine(context);
  const lab = pair({ scenario: [{ kill: 'a' }, { restore: 'a' }] });
  const user = terminal(context, lab.name, { 'lab.json': lab }, { DOCKER_HOST: engineAddress(context) });
  const command = [process.execPath, projectPath('dist/stplab.js'), 'run', 'lab.json', '--runtime=docker', '--json'];
  const { steps } = JSON.parse(await user.run(...inNewNetwork(context), ...command));
  expect(steps.map(({ bridges }) => bridges.b.trees[0].root)).toEqual(['a', 'b', 'a']);
  expect(await user.things()).toEqual([]);
});
