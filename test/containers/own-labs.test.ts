import { spawnSync } from 'node:child_process';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { projectPath } from '../support/command.ts';
import { needEngine, terminal, uniqueName } from '../support/containers.ts';

test('"down" with no name, "down --all" and "up" remove only what this user started', async (context) => {
  needEngine(context);
  const name = uniqueName();
  const user = terminal(context, name, { 'lab.json': { name, bridges: ['a'] } }, { STPLAB_LAB: undefined });
  const deadOwner = `stplab.owner=${spawnSync('true').pid}@${hostname()}`;
  /** Leaves what a lab would leave on the engine: a network with its labels. */
  const leave = async (lab: string, ...labels: string[]) => {
    const options = [`stplab.lab=${lab}`, ...labels].map((label) => `--label=${label}`);
    const id = await user.docker('network', 'create', ...options, uniqueName());
    context.onTestFinished(() => user.begin('docker', 'network', 'rm', id).ended.then(() => {}));
    return id;
  };
  const existing = async (ids: string[]) => {
    const networks = await user.docker('network', 'ls', '--quiet', '--no-trunc');
    return ids.filter((id) => networks.includes(id));
  };
  const leaveCrashedRun = (lab: string, uid: number) =>
    leave(lab, `stplab.id=${uniqueName()}`, deadOwner, `stplab.user=${uid}`);
  const [composed, awkward, uid] = [uniqueName(), `-${uniqueName()} it's`, process.getuid!()];
  const others = [
    await leave(composed, `com.docker.compose.project=${composed}`),
    await leave(awkward, `com.docker.compose.project=${uniqueName()}`),
    await leaveCrashedRun(name, uid + 1),
  ];

  for (const args of [['down'], ['down', '--all']]) {
    const own = await leaveCrashedRun(`${name}-own`, uid);
    const { status, stdout, stderr } = await user.attempt(...args, '--json');
    expect([status, JSON.parse(stdout)]).toEqual([0, { removed: [`${name}-own`] }]);
    expect(stderr).toContain(`To remove it, name it: stplab down ${composed}\n`);
    expect(await existing([own, ...others])).toEqual(others);
  }

  const ownOfSameName = await leaveCrashedRun(name, uid);
  await user.stplab('up', 'lab.json', '--runtime=docker', '--no-wait');
  expect(await existing([ownOfSameName, ...others])).toEqual(others);
  // With no name, every command picks this user's lab, whatever else is on the engine.
  expect(Object.keys((await user.json('show')).bridges)).toEqual(['a']);
  expect(await user.json('down')).toEqual({ removed: [name] });

  // The commands that the warnings suggest work as they are printed, even for an awkward name.
  const { stderr } = await user.attempt('down');
  expect(await existing(others)).toEqual(others);
  const suggestions = stderr.split('\n').filter((line) => [name, composed, awkward].some((lab) => line.includes(lab)));
  for (const line of suggestions) {
    const command = line.replace(/.*name it: stplab/, '"$0" "$1"');
    await user.run('sh', '-c', command, process.execPath, projectPath('dist/stplab.js'));
  }
  expect(await existing(others)).toEqual([]);
});
