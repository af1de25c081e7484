import { once } from 'node:events';
import { appendFileSync, cpSync, readdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { projectPath, scratch } from '../support/command.ts';
import {
  controlUrl,
  expectConfined,
  needEngine,
  SOON,
  terminal,
  treeOf,
  uniqueName,
  WHOLE_TREE,
  WRONG_SECRET,
  wsTriangle,
} from '../support/containers.ts';
import { engineAddress } from '../support/mock-engine.ts';

/** Copies the package as npm would, changes it so that no engine has its image yet, and returns its command's path. */
function install(folder: string) {
  const home = join(folder, 'node_modules/stplab');
  const { files, bin } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
  for (const file of ['package.json', ...files]) cpSync(projectPath(file), join(home, file), { recursive: true });
  symlinkSync(realpathSync(projectPath('node_modules/testcontainers')), join(folder, 'node_modules/testcontainers'));
  appendFileSync(join(home, 'dist/node.cjs'), `// ${uniqueName()}\n`);
  return join(home, bin.stplab);
}

test('a scenario gives the same trees in containers, processes and simulation, and fails over a ws link in 200 ms', async (context) => {
  needEngine(context);
  const scenario = [{ cut: 'east:1' }, { restore: 'east:1' }, { kill: 'west' }, { restore: 'west' }];
  const lab = wsTriangle({ scenario, probes: [{ from: 'pc', to: 'server', interval: '2ms' }] });
  const user = terminal(context, lab.name, { 'lab.json': lab });
  const play = (runtime: string) => user.json('run', 'lab.json', `--runtime=${runtime}`, `--out=${runtime}`);
  const sim = await play('sim');
  const [docker, processes] = await Promise.all([play('docker'), play('process')]);

  const trees = ({ steps }) => steps.map(({ bridges }) => Object.values<any>(bridges).map(({ trees }) => trees[0]));
  const shapes = (result) => trees(result).map((step) => step.map((tree) => ({ ...tree, topologyChanges: 0 })));
  expect(shapes(docker)).toEqual(shapes(sim));
  expect(shapes(processes)).toEqual(shapes(sim));
  const [boot, cut, , , rejoined] = docker.steps;
  expect(treeOf(boot)).toEqual(WHOLE_TREE);
  expect(treeOf(cut).east).toBe('root: 1 disabled discarding, 2 root forwarding');
  expect(treeOf(rejoined)).toEqual(WHOLE_TREE);

  await context.annotate(`converged in ${cut.convergenceMs} ms, with an outage of ${cut.probes[0].outageMs} ms`);
  expect(cut.probes[0].reachable).toBe(true);
  expect(cut.probes[0].outageMs).toBeLessThan(200);
  expect(cut.convergenceMs).toBeLessThan(200);
  expect(new Set(Object.values<any>(boot.bridges).map(({ container }) => container)).size).toBe(3);
  expect(boot.bridges.root.pid).toBeUndefined();
  expect(await user.things()).toEqual([]);
});

test('an installed package builds its image, and its lab takes faults from the verbs and from Docker', async (context) => {
  needEngine(context);
  const lab = wsTriangle();
  const user = terminal(context, lab.name, { 'lab.json': lab });
  const imagesBefore = await user.docker('images', '--quiet', '--no-trunc');
  await user.run(process.execPath, install(user.cwd), 'up', 'lab.json', '--runtime=docker', '--no-wait');
  const containers = await user.inspect(...(await user.ids('container')));
  context.onTestFinished(async () => {
    await user.attempt('down');
    await user.docker('rmi', containers[0].Config.Image);
  }, 120_000);
  expect(imagesBefore).not.toContain(containers[0].Image);
  expect(containers).toHaveLength(5);
  expectConfined(containers);
  await expect(once(new WebSocket(controlUrl(containers[0]), WRONG_SECRET), 'open')).rejects.toThrow('401');
  expect(await user.json('ls')).toContainEqual(expect.objectContaining({ name: lab.name, runtime: 'docker' }));
  await expect.poll(user.tree, SOON).toEqual(WHOLE_TREE);
  expect(await user.stplab('ping', 'pc', 'server', '-c2', '-i0.1')).toContain('2 received');

  const west = await user.container('node=west');
  await user.stplab('freeze', 'west', '--no-wait');
  expect(await user.docker('top', west, '-o', 'pid,stat,args')).toMatch(/ T\S* +node node.cjs/);
  await user.stplab('restore', 'west', '--no-wait');
  await expect.poll(user.tree, SOON).toEqual(WHOLE_TREE);

  await user.docker('kill', west);
  await expect.poll(user.tree, SOON).toMatchObject({ east: 'root: 1 root forwarding, 2 disabled discarding' });
  await user.docker('start', west);
  await expect.poll(user.tree, SOON).toEqual(WHOLE_TREE);

  await user.stplab('down');
  expect(await user.things()).toEqual([]);
});

test('after a crash, down removes a lab and no other, can be repeated, and says so if it has no engine', async (context) => {
  needEngine(context);
  // The first lab reaches the engine through a link, which the test can take away.
  const link = join(scratch(context), 'engine.sock');
  const makeLink = () => symlinkSync(engineAddress(context).replace('unix://', ''), link);
  makeLink();
  const [crashed, other] = await Promise.all(
    [`unix://${link}`, engineAddress(context)].map(async (host) => {
      const name = uniqueName();
      const user = terminal(context, name, { 'lab.json': { name, bridges: ['a'] } }, { DOCKER_HOST: host });
      await user.stplab('up', 'lab.json', '--runtime=docker', '--no-wait');
      await user.run('rm', 'lab.json');
      return user;
    }),
  );
  const controllerOf = ({ cwd }) => {
    const entry = readdirSync(join(cwd, 'state')).find((file) => file.endsWith('.json'))!;
    return JSON.parse(readFileSync(join(cwd, 'state', entry), 'utf8')).pid;
  };
  const othersThings = await other!.things();
  expect(othersThings).toHaveLength(2);

  // The controller's cleanup process is killed too, as it would if the machine lost power.
  const controller = controllerOf(crashed!);
  const cleanup = Number(await crashed!.run('pgrep', '-P', String(controller), '-f', 'cleanup'));
  for (const pid of [cleanup, controller]) process.kill(pid, 'SIGKILL');
  expect(await crashed!.json('ls')).toContainEqual(expect.objectContaining({ runtime: 'docker', state: 'crashed' }));
  rmSync(link);
  expect(await crashed!.attempt('down')).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('no Docker engine answers'),
  });
  makeLink();
  expect(await crashed!.things()).toHaveLength(2);

  // The labels alone are enough.
  await crashed!.run('rm', '-r', 'state');
  expect((await crashed!.json('down')).removed).toHaveLength(1);
  expect(await crashed!.things()).toEqual([]);
  expect(await crashed!.json('down')).toEqual({ removed: [] });
  expect(await other!.things()).toEqual(othersThings);

  // If the cleanup process survives, it removes the lab by itself.
  process.kill(controllerOf(other!), 'SIGKILL');
  await expect.poll(other!.things, SOON).toEqual([]);
});

test('names that look like options stay text in the Docker runtime', async (context) => {
  needEngine(context);
  const bridges = ['--waker', '-x'];
  const name = `--help ${uniqueName()}`;
  const user = terminal(context, name, { 'lab.json': { name, bridges, links: [bridges] } });
  await user.stplab('up', 'lab.json', '--runtime=docker', '--no-wait');
  await user.stplab('kill', '--no-wait', '--', '--waker');
  await user.stplab('restore', '--no-wait', '--', '--waker');
  const roots = async () => Object.values<any>((await user.json('show')).bridges).map(({ trees }) => trees[0].root);
  await expect.poll(roots, SOON).toEqual(['--waker', '--waker']);
  expect(await user.container('node=-x')).toBeDefined();
  expect(await user.json('down')).toEqual({ removed: [name] });
  expect(await user.things()).toEqual([]);
});
