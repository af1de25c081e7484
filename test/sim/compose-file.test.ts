import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { projectPath, scratch, stplab } from '../support/command.ts';
import { triangle } from '../support/labs.ts';

test('the ready example is what "compose" prints for its lab', async () => {
  const { stdout } = await stplab(['compose', 'lab.yaml', '--package', '..', '--compose-version', '1'], {
    cwd: projectPath('docker'),
  });
  expect(stdout).toBe(readFileSync(projectPath('docker/compose.yaml'), 'utf8'));
});

test('every node gets a service of its own, whatever it is called, and its name stays text', async (context) => {
  const bridges = ['controller', 'Core 1', 'core-1', '10', 'no', 'Zürich', '東京', '${HOME}'];
  const cwd = scratch(context, {
    'lab.json': { bridges, links: bridges.slice(1).map((name) => ['controller', name]) },
  });
  const { stdout } = await stplab(['compose', 'lab.json'], { cwd });
  const { controller, ...nodes } = parse(stdout, { version: '1.1' }).services;
  expect(controller.labels['stplab.role']).toBe('controller');
  for (const service of Object.keys(nodes)) expect(service).toMatch(/^[a-z][a-z\d-]*$/);
  const names = Object.values<any>(nodes).map(({ labels }) => labels['stplab.node']);
  expect(names).toEqual(bridges.with(-1, '$${HOME}'));
});

test.for([
  ['1.29.2', [], undefined],
  ['2.40.1', [], 'campus-a'],
  ['', [], 'campus-a'],
  ['1.29.2', ['--compose-version=2'], 'campus-a'],
  ['2.40.1', ['--compose-version=1'], undefined],
] as const)(
  'with docker-compose "%s" and %j, the file is named %s, and never pulls',
  async ([version, args, name], context) => {
    const cwd = scratch(context, { 'lab.json': { name: 'Campus A', bridges: ['a'] } });
    if (version) writeFileSync(join(cwd, 'docker-compose'), `#!/bin/sh\necho ${version}\n`, { mode: 0o755 });
    const file = parse((await stplab(['compose', 'lab.json', ...args], { cwd, env: { PATH: cwd } })).stdout, {
      merge: true,
    });
    expect(file.name).toBe(name);
    expect(file.services).toMatchObject({ controller: { pull_policy: 'never' }, a: { pull_policy: 'never' } });
  },
);

test('labs whose names have no Latin letters still get projects of their own', async (context) => {
  const cwd = scratch(context, {
    'a.json': { name: '東京', bridges: ['a'] },
    'b.json': { name: '大阪', bridges: ['a'] },
  });
  const nameOf = async (file: string) =>
    parse((await stplab(['compose', file, '--compose-version=2'], { cwd })).stdout).name;
  const names = await Promise.all(['a.json', 'b.json'].map(nameOf));
  // The Compose specification gives this pattern.
  for (const name of names) expect(name).toMatch(/^[a-z0-9][a-z0-9_-]*$/);
  expect(names[0]).not.toBe(names[1]);
});

test("only an image in the user's own registry may be looked up there", async (context) => {
  const cwd = scratch(context, { 'lab.json': { bridges: ['a'] } });
  const print = (...args: string[]) => stplab(['compose', 'lab.json', ...args], { cwd });
  const [stack, own] = [['--swarm', '--secret-file=$x'], '--image=registry.example.com/stplab:1'] as const;
  const [bare, pushed, project] = await Promise.all([print(...stack), print(...stack, own), print(own)]);
  expect(bare.stdout).toContain('docker stack deploy --resolve-image never ');
  expect(bare.stderr).toContain('give --image the ID of the image');
  expect(parse(bare.stdout).secrets.secret.file).toBe('$$x');
  expect(pushed.stdout + pushed.stderr).not.toMatch(/--resolve-image|warning/);
  expect(project.stdout).not.toContain('pull_policy');
});

test('a stack publishes no port, and its secret is in a private file that is kept', async (context) => {
  const cwd = scratch(context, { 'lab.json': triangle() });
  const print = () =>
    stplab(['compose', 'lab.json', '--swarm'], { cwd, env: { STPLAB_STATE_DIR: join(cwd, 'state') } });
  const { stdout } = await print();
  const { services, secrets } = parse(stdout, { merge: true });
  expect(Object.values<any>(services).filter(({ ports }) => ports)).toEqual([]);
  const secret = readFileSync(secrets.secret.file, 'utf8');
  expect(statSync(secrets.secret.file).mode & 0o777).toBe(0o600);
  expect(stdout).not.toContain(secret);
  await print();
  expect(readFileSync(secrets.secret.file, 'utf8')).toBe(secret);
});

test.for([
  [['run', 'lab.json', '--runtime=docker'], 3, 'no Docker engine answers'],
  [['up', 'lab.json', '--runtime=docker'], 3, 'no Docker engine answers'],
  [['run', 'cabled.json', '--runtime=docker'], 2, 'use the process runtime'],
  [['compose', 'cabled.json'], 2, 'use the process runtime'],
  [['compose', 'lab.json', '--secret-file=x'], 2, 'only for --swarm'],
  [['compose', 'lab.json', '--image=--privileged'], 2, 'the name of an image'],
  [['compose', 'lab.json', '--image=a${B}'], 2, 'the name of an image'],
  [['compose', 'lab.json', '--image=a b'], 2, 'the name of an image'],
] as const)('%j exits %i and says "%s"', async ([args, status, cause], context) => {
  const externals = { qemu: { udp: { listen: '127.0.0.1:20000', remote: '127.0.0.1:20001' } } };
  const cabled = { bridges: ['a'], externals, links: [['a', 'qemu']] };
  const cwd = scratch(context, { 'lab.json': triangle(), 'cabled.json': cabled });
  const env = { STPLAB_STATE_DIR: join(cwd, 'state'), DOCKER_HOST: `unix://${cwd}/no-engine` };
  expect(await stplab([...args], { cwd, env })).toMatchObject({
    status,
    stderr: expect.stringContaining(cause),
  });
});
