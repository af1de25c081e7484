import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, type TestContext } from 'vitest';
import { parse, stringify } from 'yaml';
import { projectPath, start } from '../support/command.ts';
import { expectLiveView, SOON, terminal, WHOLE_TREE, wsTriangle } from '../support/containers.ts';
import { canMakeNamespaces } from '../support/peers/namespace.ts';
import { need } from '../support/requirements.ts';

const IMAGE = 'stplab:swarm';

/** Starts an engine in a network namespace, for the length of the test. The developer's engine never joins a Swarm. */
async function privateEngine(context: TestContext, ...wrapper: string[]) {
  const hold = 'echo "$$ $DOCKER_HOST $STPLAB_BASE_IMAGE"; exec cat';
  const { child, ended } = start('env', [
    ...wrapper,
    projectPath('scripts/with-docker'),
    '--private',
    'sh',
    '-c',
    hold,
  ]);
  const stop = async () => {
    child.stdin.end();
    await ended;
  };
  context.onTestFinished(stop, 120_000);
  const failed = ended.then(({ stderr }) => Promise.reject(new Error(stderr)));
  const [line] = await Promise.race([once(child.stdout, 'data'), failed]);
  const [pid, host, base] = line.trim().split(' ');
  const ip = async (...commands: string[]) => {
    const batch = start('nsenter', [`--net=/proc/${pid}/ns/net`, 'ip', '-batch', '-']);
    batch.child.stdin.end(commands.map((command) => `${command}\n`).join(''));
    expect(await batch.ended).toMatchObject({ status: 0 });
  };
  return { pid, host, base, ip, stop, home: dirname(host.replace('unix://', '')) };
}

test('a lab spread over two engines, with clocks far apart, converges and survives a cut between them', async (context) => {
  const hasDaemon = spawnSync('sh', ['-c', 'PATH=$PATH:/usr/sbin command -v dockerd']).status === 0;
  need(context, hasDaemon && canMakeNamespaces(), 'root on Linux and dockerd, to start two engines');
  const [manager, worker] = await Promise.all([
    privateEngine(context),
    privateEngine(context, 'unshare', '--time', '--monotonic=1000', '--fork'),
  ]);
  await manager.ip(`link add wire type veth peer name wire netns ${worker.pid}`);
  await manager.ip('address add 192.0.2.1/24 dev wire', 'link set wire up');
  await worker.ip('address add 192.0.2.2/24 dev wire', 'link set wire up');

  const lab = wsTriangle({ name: 'spread {{.Task.ID}}' });
  const user = terminal(context, lab.name, { 'lab.json': lab }, { DOCKER_HOST: manager.host });
  const { docker, json, tree } = user;
  const build = [`--file=${projectPath('docker/Dockerfile')}`, `--tag=${IMAGE}`, `--build-arg=BASE=${manager.base}`];
  await Promise.all([
    docker('build', ...build, projectPath('dist')),
    docker('swarm', 'init', '--advertise-addr=192.0.2.1'),
  ]);
  await user.run('sh', '-c', 'docker save "$0" | docker --host="$1" load', IMAGE, worker.host);
  const imageId = await docker('image', 'inspect', '--format={{.Id}}', IMAGE);
  const token = await docker('swarm', 'join-token', '--quiet', 'worker');
  await docker(`--host=${worker.host}`, 'swarm', 'join', `--token=${token}`, '192.0.2.1:2377');

  writeFileSync(
    join(user.cwd, 'stack.yaml'),
    await user.stplab('compose', 'lab.json', '--swarm', `--image=${imageId}`),
  );
  const { secrets } = parse(await user.run('cat', 'stack.yaml'));
  expect(statSync(secrets.secret.file).mode & 0o777).toBe(0o600);
  // A second file pins the nodes, so that the cut separates the root from the rest.
  const on = (role: string) => ({ deploy: { placement: { constraints: [`node.role == ${role}`] } } });
  const [near, far] = [on('manager'), on('worker')];
  const services = { root: far, server: far, west: near, east: near, pc: near };
  writeFileSync(join(user.cwd, 'places.yaml'), stringify({ version: '3.8', services }));
  await docker('stack', 'deploy', '--resolve-image=never', '-c', 'stack.yaml', '-c', 'places.yaml', 'spread');
  await expect.poll(tree, SOON).toEqual(WHOLE_TREE);
  expect((await docker(`--host=${worker.host}`, 'ps', '--quiet')).split('\n')).toHaveLength(2);
  expect(await json('ls')).toMatchObject([{ name: lab.name, runtime: 'swarm' }]);

  // Neither engine has looked for the image in a registry. A service with a named image shows that a pull is logged.
  const failedPulls = ({ home }) => readFileSync(join(home, 'log'), 'utf8').match(/pulling image failed/g) ?? [];
  expect([manager, worker].flatMap(failedPulls)).toEqual([]);
  const named = ['--name=named', '--constraint=node.role==manager', '--restart-condition=none', '127.0.0.1:1/none'];
  await docker('service', 'create', '--detach', '--no-resolve-image', ...named);
  await expect.poll(() => failedPulls(manager), SOON).not.toEqual([]);
  await docker('service', 'rm', 'named');

  // A stack publishes no port, so the command relays the view until the lab ends.
  const view = user.begin(process.execPath, projectPath('dist/stplab.js'), 'ui');
  context.onTestFinished(() => void view.child.kill());
  const [url] = await once(view.child.stdout, 'data');
  await expectLiveView(url.trim(), lab.name);

  // The root reports on a clock that is 1000 s ahead, so these figures hold only if that has been found out.
  const cut = await json('cut', 'west:1');
  await context.annotate(`converged in ${cut.convergenceMs} ms, clocks within ${cut.quality.clockUncertaintyMs} ms`);
  expect(cut).toMatchObject({ converged: true, loops: 0, probes: [{ reachable: true }] });
  expect(cut.convergenceMs).toBeLessThan(3000);
  expect(cut.quality.clockUncertaintyMs).toBeGreaterThan(0);
  expect(cut.quality.clockUncertaintyMs).toBeLessThan(100);
  const restored = await json('restore', 'west:1');
  // The root's port is the last to forward, on west's agreement.
  expect(restored).toMatchObject({ converged: true, convergenceMs: expect.toSatisfy((ms) => ms > 0 && ms < 3000) });

  await manager.ip('link set wire down');
  await expect.poll(tree, SOON).toEqual({
    west: expect.stringMatching(/^west: 1 designated \w+, 2 designated forwarding/),
    east: expect.stringMatching(/^west: 1 designated \w+, 2 root forwarding/),
  });
  await manager.ip('link set wire up');
  await expect.poll(tree, SOON).toEqual(WHOLE_TREE);
  await expect.poll(() => user.stplab('ping', 'pc', 'server', '-c2', '-i0.1'), SOON).toContain('2 received');

  expect(await json('down')).toEqual({ removed: [lab.name] });
  expect((await view.ended).status).toBe(0);
  expect((await Promise.all([user.things(), user.ids('service'), user.ids('secret')])).flat()).toEqual([]);
  await Promise.all([manager.stop(), worker.stop()]);
  expect([manager.home, worker.home].filter(existsSync)).toEqual([]);
}, 400_000);
