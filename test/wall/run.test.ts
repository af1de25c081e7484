import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../../packages/cli/src/index.ts';
import { projectPath, scratch, startStplab, stplab } from '../support/command.ts';
import { failuresOf, QUICK_TIMERS, simulate, triangle } from '../support/labs.ts';
import { needCommand } from '../support/requirements.ts';

const treesOf = ({ steps }) =>
  steps.map(({ bridges }) =>
    Object.entries(bridges).map(([name, { trees }]) => [name, { ...trees[0], topologyChanges: 0 }]),
  );

/** A zombie has ended, and only waits for a parent that may never look. */
function isAlive(pid: number) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', `${pid}`], { encoding: 'utf8' }).startsWith('Z');
  } catch {
    return false;
  }
}

function childrenOf(parent: number) {
  const rows = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' }).split('\n');
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter(([, ppid]) => Number(ppid) === parent)
    .map(([pid, , state, ...args]) => ({ pid: Number(pid), stopped: state.startsWith('T'), name: args.at(-1) }));
}

describe.concurrent('on real processes', () => {
  test('a scenario gives the trees that it gives under sim', async ({ expect }) => {
    const lab = triangle(QUICK_TIMERS, {
      scenario: [
        { cut: 'east:1', expect: { 'max-outage': '1s' } },
        { restore: 'east:1' },
        { kill: 'west' },
        { restore: 'west' },
        { blackhole: 'east:1', expect: { 'min-outage': '1.5s', 'max-outage': '5s' } },
        { set: 'east', to: { priority: 0 }, expect: { root: 'east' } },
      ],
    });
    const result = await run(lab);
    expect(failuresOf(result)).toEqual([]);
    expect(treesOf(result)).toEqual(treesOf(await simulate(lab)));
    const pids = result.steps.map(({ bridges }) => bridges.west?.pid);
    expect(new Set([pids[0], pids[4], result.steps[0].bridges.east.pid, process.pid]).size).toBe(4);
    expect(result.steps[1].quality).toMatchObject({ probeResolutionMs: 10, timerLatenessMs: expect.any(Number) });
  });

  test('classic STP at default timers takes 30 s over a direct failure', async ({ expect }) => {
    const expectation = { 'min-outage': '29.5s', 'max-outage': '32s' };
    const scenario = [
      { cut: 'east:1', after: '32s', expect: expectation },
      { wait: '1s', after: '33s', timeout: '1s', expect: { converged: false } },
    ];
    const { steps } = await run(triangle({ protocol: 'stp' }, { scenario }));
    expect(failuresOf({ steps: steps.slice(0, 2) })).toEqual([]);
  });

  test('with no protocol a storm is reported, and the run still ends cleanly', async (context) => {
    const cwd = scratch(context, { 'lab.json': triangle({ protocol: 'none' }) });
    const { status, stdout } = await stplab(['run', 'lab.json'], { cwd });
    context.expect(status).toBe(1);
    context.expect(stdout).toMatch(/there was a forwarding loop[^]*broadcast storm/);
  });

  test('--json prints the result alone, and tshark finds nothing malformed in the capture', async (context) => {
    needCommand(context, 'tshark');
    const lab = triangle(QUICK_TIMERS, { scenario: [{ cut: 'east:1' }] });
    const protocols = { root: 'mstp', west: 'rapid-pvst', east: 'stp' };
    for (const [name, protocol] of Object.entries(protocols)) lab.bridges[name].protocol = protocol;
    const cwd = scratch(context, { 'lab.json': lab });
    const { status, stdout } = await stplab(['run', 'lab.json', '--json', '--capture', 'all', '--out', 'out'], { cwd });
    const { expect } = context;
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(`${cwd}/out/result.json`, 'utf8')));
    const tshark = (...args) =>
      execFileSync('tshark', ['-r', `${cwd}/out/capture.pcapng`, ...args], {
        encoding: 'utf8',
        stdio: 'pipe',
        maxBuffer: 1e8,
      });
    expect(tshark('-o', 'ip.check_checksum:TRUE', '-Y', '_ws.malformed || _ws.expert.severity == error')).toBe('');
    const seen = new Set(
      tshark('-T', 'fields', '-e', '_ws.col.Protocol', '-e', 'frame.interface_name').split(/[\t\n]/),
    );
    expect([...seen]).toEqual(expect.arrayContaining(['STP', 'ARP', 'ICMP', 'east:1 -- root:2']));
  });
});

describe('no process is left', () => {
  async function startFrozen(context) {
    const scenario = [{ freeze: 'west' }, { wait: '10min' }];
    const cwd = scratch(context, { 'lab.json': triangle(QUICK_TIMERS, { scenario }) });
    const command = startStplab(['run', 'lab.json', '--out', 'out'], { cwd });
    context.onTestFinished(() => void command.child.kill('SIGKILL'));
    await command.printed(/^boot: converged/m);
    const children = childrenOf(command.child.pid);
    expect(children.filter(({ stopped }) => stopped).map(({ name }) => name)).toEqual(['west']);
    const allGone = () =>
      context.expect.poll(() => children.filter(({ pid }) => isAlive(pid)), { timeout: 20_000 }).toEqual([]);
    return { ...command, children, allGone, result: () => JSON.parse(readFileSync(`${cwd}/out/result.json`, 'utf8')) };
  }

  test.concurrent('after Ctrl-C, which keeps the results so far', async (context) => {
    const { child, ended, allGone, result } = await startFrozen(context);
    child.kill('SIGINT');
    expect((await ended).status).toBe(130);
    await allGone();
    expect(result()).toMatchObject({ ok: false, interrupted: true });
    expect(result().steps[0]).toMatchObject({ action: 'boot', converged: true });
  });

  test.concurrent('after SIGKILL of the orchestrator', async (context) => {
    const { child, allGone } = await startFrozen(context);
    child.kill('SIGKILL');
    await allGone();
  });

  test.concurrent('after a node dies unasked, which fails the run with its error', async (context) => {
    const { children, ended, allGone, result } = await startFrozen(context);
    process.kill(children.find(({ name }) => name === 'east').pid, 'SIGSEGV');
    expect(await ended).toMatchObject({ status: 3, stderr: expect.stringContaining('east was ended by SIGSEGV') });
    await allGone();
    expect(result()).toMatchObject({ ok: false, error: expect.stringContaining('east'), steps: [{ action: 'boot' }] });
  });

  test.concurrent('after a failed start', async (context) => {
    // Every node leaves its pid behind, and one of them fails.
    const preload = `if (process.argv.includes('--tied-to-stdin')) {
      require('fs').writeFileSync('pid-' + process.pid, '');
      if (process.argv.includes('server')) throw new Error('no room on this machine');
    }`;
    const cwd = scratch(context, { 'lab.json': triangle(), 'preload.cjs': preload });
    const { status, stderr } = await stplab(['run', 'lab.json'], { cwd, env: { NODE_OPTIONS: '-r ./preload.cjs' } });
    expect(status).toBe(3);
    expect(stderr).toMatch(/server exited with status 1[^]*no room on this machine/);
    const pids = readdirSync(cwd).flatMap((name) => /^pid-(\d+)/.exec(name)?.[1] ?? []);
    expect(pids.length).toBeGreaterThan(1);
    expect(pids.map(Number).filter(isAlive)).toEqual([]);
  });
});

// Their boot keeps every core busy, so they run apart from the tests that time a failover.
describe.concurrent('many trees on real processes', () => {
  test.for(['ring-100-vlans', 'ring-64-instances'])('examples/%s is stable for a minute', async (name, { expect }) => {
    expect(failuresOf(await run(projectPath(`examples/${name}.yaml`)))).toEqual([]);
  });
});
