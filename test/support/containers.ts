import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, type TestContext } from 'vitest';
import { projectPath, scratch, start } from './command.ts';
import { QUICK_TIMERS, triangle } from './labs.ts';
import { canMakeNamespaces } from './peers/namespace.ts';
import { need } from './requirements.ts';

/** Options for `expect.poll` when each attempt runs one or two commands. */
export const SOON = { timeout: 90_000, interval: 300 };

/** Returns a random lab name. The engine may be the developer's own, so a test must not reuse another lab's name. */
export const uniqueName = () => `test-${randomBytes(4).toString('hex')}`;

export function needEngine(context: TestContext) {
  const answers = spawnSync('docker', ['version'], { timeout: 20_000 }).status === 0;
  need(context, answers, 'a Docker engine: run "scripts/with-docker npm test"');
}

/** Returns the start of a command line that runs a program with a loopback interface of its own, as in a container. */
export function inNewNetwork(context: TestContext): [string, ...string[]] {
  need(context, canMakeNamespaces(), 'root on Linux, to make a network namespace');
  return ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
}

/** Returns the triangle lab, with a WebSocket link on east's alternate port. */
export function wsTriangle(rest = {}) {
  const lab = triangle(QUICK_TIMERS, { name: uniqueName(), ...rest });
  const links = lab.links.map((endpoints) => ({ endpoints, transport: endpoints[0] === 'east:2' ? 'ws' : 'udp' }));
  return { ...lab, links };
}

/** The triangle's tree by the rules of 802.1D: west has the better bridge identifier, so east blocks. */
export const WHOLE_TREE = {
  root: 'root: 1 designated forwarding, 2 designated forwarding',
  west: 'root: 1 root forwarding, 2 designated forwarding',
  east: 'root: 1 root forwarding, 2 alternate discarding',
};

/** Returns each bridge's root, and the role and state of its two ports to other bridges. */
export function treeOf({ bridges }) {
  return Object.fromEntries(
    Object.entries<any>(bridges).map(([name, { trees }]) => {
      const { root, ports } = trees[0];
      return [name, `${root}: ${[1, 2].map((port) => `${port} ${ports[port].role} ${ports[port].state}`).join(', ')}`];
    }),
  );
}

/** Returns helpers that run `docker` and `stplab` in a temporary folder with these files, for the lab of this name. */
export function terminal(context: TestContext, lab: string, files = {}, more: NodeJS.ProcessEnv = {}) {
  const cwd = scratch(context, files);
  const env = { STPLAB_STATE_DIR: join(cwd, 'state'), STPLAB_LAB: lab, ...more };
  const begin = (command: string, ...args: string[]) => start(command, args, { cwd, env });
  /** Runs a command and returns its output. The test fails if the command does. */
  const run = async (command: string, ...args: string[]) => {
    const { status, stdout, stderr } = await begin(command, ...args).ended;
    expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout.trim();
  };
  const docker = (...args: string[]) => run('docker', ...args);
  const stplab = (...args: string[]) => run(process.execPath, projectPath('dist/stplab.js'), ...args);
  const attempt = (...args: string[]) => begin(process.execPath, projectPath('dist/stplab.js'), ...args).ended;
  const json = async (...args: string[]) => JSON.parse(await stplab(...args, '--json'));
  const ids = async (kind: string, ...options: string[]) =>
    (await docker(kind, 'ls', '--quiet', `--filter=label=stplab.lab=${lab}`, ...options)).split('\n').filter(Boolean);
  /** Returns the IDs of all containers, networks and volumes that have the lab's label. */
  const things = async () => (await Promise.all([ids('container', '--all'), ids('network'), ids('volume')])).flat();
  const container = async (label: string) => (await ids('container', '--all', `--filter=label=stplab.${label}`))[0]!;
  const inspect = async (...containers: string[]) => JSON.parse(await docker('inspect', ...containers));
  const tree = async () => treeOf(await json('show'));
  context.onTestFinished(() => attempt('down').then(() => {}), 120_000);
  return { cwd, begin, run, docker, stplab, attempt, json, ids, things, container, inspect, tree };
}

/** Checks that the containers do not run as root, have no capabilities, and publish ports only on loopback. */
export function expectConfined(containers: any[]) {
  for (const { Config, HostConfig, NetworkSettings } of containers) {
    expect(Config.User).toBe('1000:1000');
    expect(HostConfig).toMatchObject({ CapDrop: ['ALL'], Privileged: false, ReadonlyRootfs: true });
    expect(HostConfig.CapAdd ?? []).toEqual([]);
    for (const binding of Object.values<any>(NetworkSettings.Ports).flat().filter(Boolean)) {
      expect(binding.HostIp).toBe('127.0.0.1');
    }
  }
}

export function controlUrl({ NetworkSettings }) {
  return `ws://127.0.0.1:${NetworkSettings.Ports['7100/tcp'][0].HostPort}`;
}

export const WRONG_SECRET = { headers: { authorization: 'Bearer wrong' } };

/** Checks that the live view at this address serves its page and the lab's state, and refuses a wrong key. */
export async function expectLiveView(url: string, lab: string) {
  const { origin, hostname, searchParams } = new URL(url);
  expect(hostname).toBe('127.0.0.1');
  expect(await (await fetch(url)).text()).toMatch(/<!doctype html>/i);
  const ask = (secret: string | null) =>
    fetch(`${origin}/api/view`, { method: 'POST', body: 'null', headers: { authorization: `Bearer ${secret}` } });
  expect(await (await ask(searchParams.get('secret'))).text()).toContain(lab);
  expect((await ask('wrong')).status).toBe(401);
}
