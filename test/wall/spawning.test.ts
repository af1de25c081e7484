import childProcess from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { chaos, compare, run } from '../../packages/cli/src/index.ts';
import { LiveLab, startInBackground } from '../../packages/controller/src/index.ts';
import { EnvironmentError, UsageError } from '../../packages/errors/src/index.ts';
import { Session } from '../../packages/orchestrator/src/index.ts';
import { isRunning, killProcessesOf, labHasProcess, ProcessRuntime } from '../../packages/runtime/src/index.ts';
import { defineLab } from '../../packages/topology/src/index.ts';
import { scratch, stplab } from '../support/command.ts';
import { QUICK_TIMERS, simulate, triangle } from '../support/labs.ts';

const PAIR = { defaults: QUICK_TIMERS, bridges: ['a', 'b'], links: [['a', 'b']] };
const { platform } = process;
const { spawn } = childProcess;
const setPlatform = (value: string) => Object.defineProperty(process, 'platform', { value });

/** Replaces a function of `node:child_process` for the rest of the test. */
function replace(name, implementation) {
  const spy = vi.spyOn(childProcess, name).mockImplementation(implementation);
  syncBuiltinESMExports();
  return spy;
}

afterEach(() => {
  setPlatform(platform);
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  syncBuiltinESMExports();
});

async function startLive({ onTestFinished }, document) {
  const lab = defineLab(document);
  const runtime = new ProcessRuntime({ lab, seed: 1, replyTimeoutMs: 30_000, labId: 'ours' });
  let live: LiveLab | null = null;
  onTestFinished(async () => {
    await live?.stop();
    await runtime.close();
  });
  const session = new Session(lab, runtime, { seed: 1, capture: 'none', run: 0 });
  await session.launch();
  live = new LiveLab(session);
  await live.booted;
  return live;
}

async function expectUnharmed(live: LiveLab) {
  expect([...live.session.conditions.nodes]).toEqual([]);
  expect(await live.session.labNodes.ask('a', 'status', null)).toMatchObject({ ends: [{ up: true }] });
  expect((await live.apply({ kind: 'kill', bridge: 'a' })).title).toEqual({ action: 'kill', target: 'a' });
}

describe("a user's text is never an option", () => {
  test('bridges that are named like options run as bridges', async (context) => {
    const names = ['--waker', '--print-bytecode', '--tied-to-stdin', '-e', '--env-file=none', '--lab-id=theirs'];
    const bridges = [...names, 'x --lab-id=theirs'];
    const { session } = await startLive(context, { bridges, links: bridges.slice(1).map((name) => [names[0], name]) });
    for (const name of bridges) {
      expect((await session.labNodes.ask(name, 'status', null)).bridge, name).not.toBeNull();
      const { pid } = session.labNodes.identityOf(name);
      expect([labHasProcess('ours', pid), labHasProcess('theirs', pid)], name).toEqual([true, false]);
    }
    // Outside Linux, the arguments come from `ps`, which joins them with spaces.
    const { pid } = session.labNodes.identityOf(bridges.at(-1));
    const line = readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
    replace('execFileSync', () => `${pid} ${line}\n`);
    setPlatform('darwin');
    expect([labHasProcess('ours', pid), killProcessesOf('theirs'), isRunning(pid)]).toEqual([true, 0, true]);
  });

  test('the command that replays a finding works when its folder is named like an option', async (context) => {
    const cwd = scratch(context, { 'lab.json': triangle(QUICK_TIMERS) });
    const search = 'chaos lab.json --seed 1 --runs 10 --jobs 1 --faults blackhole --max-outage 1s --out=--help';
    const { stdout } = await stplab(search.split(' '), { cwd });
    const [, replay] = /Replay: stplab (.*)/.exec(stdout)!;
    expect(replay).toMatch(/^run \.\/--help\/finding-1\.yaml /);
    expect(JSON.parse((await stplab([...replay.split(' '), '--json'], { cwd })).stdout).lab).toContain('triangle');
  });
});

describe('on Windows', () => {
  test.for([
    [{ freeze: 'b' }],
    [{ wait: '1s' }, { together: [{ cut: 'a' }, { freeze: 'b' }] }],
    [{ kill: 'b' }, { together: [{ restore: 'b' }, { freeze: 'b' }] }],
  ])('a scenario with a freeze is refused before anything starts: %j', async (scenario, context) => {
    setPlatform('win32');
    const spawned = replace('spawn', spawn);
    const [lab, out] = [{ ...PAIR, scenario }, join(scratch(context), 'out')];
    for (const start of [() => run(lab, { out }), () => compare(lab, { out, protocols: ['stp', 'rstp'] })]) {
      const error = await start().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(UsageError);
      expect(error.message).toMatch(/^cannot freeze b: Windows/);
    }
    expect([spawned.mock.calls, existsSync(out)]).toEqual([[], false]);
    expect((await simulate(lab)).steps.at(-1).down).toEqual({ b: 'frozen' });
  });

  test('chaos on processes is refused if it may draw a freeze, and says what to do', async () => {
    setPlatform('win32');
    const spawned = replace('spawn', spawn);
    await expect(chaos(PAIR, { runtime: 'process' })).rejects.toThrow(
      /Windows.*--faults cut,blackhole,one-way,kill,flap$/,
    );
    await expect(chaos(PAIR, { runtime: 'process', faults: ['freeze'] })).rejects.toThrow(UsageError);
    expect(spawned).not.toHaveBeenCalled();
  });

  test('chaos keeps a finding that needs a freeze, and says that it could not confirm it', async () => {
    setPlatform('win32');
    const spawned = replace('spawn', spawn);
    const options = { seed: 1, runs: 10, jobs: 1, faults: ['freeze', 'silent-restore'], confirm: true };
    const { findings, warnings } = await chaos(triangle(QUICK_TIMERS), options);
    expect(findings.length).toBeGreaterThan(0);
    expect(findings.filter((finding) => 'confirmed' in finding)).toEqual([]);
    expect(warnings).toContainEqual(expect.stringMatching(/not replayed on real processes: cannot freeze/));
    expect(spawned).not.toHaveBeenCalled();
  });

  test('a lab that is up refuses a freeze, and goes on', async (context) => {
    const live = await startLive(context, PAIR);
    setPlatform('win32');
    await expect(live.apply({ kind: 'freeze', bridge: 'a' })).rejects.toThrow(UsageError);
    expect(live.stepId).toBe(0);
    await expectUnharmed(live);
  });
});

describe.for([
  ['an error event', () => spawn('/no/such/program'), 'ENOENT'],
  ['an exception', () => expect.fail('spawn ENOMEM'), 'ENOMEM'],
])('a spawn that fails with %s is a clear error', ([, failingSpawn, code]) => {
  test('for the helper of a freeze, and the lab goes on', async (context) => {
    const live = await startLive(context, PAIR);
    replace('spawn', failingSpawn);
    const error = await live.apply({ kind: 'freeze', bridge: 'a' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(EnvironmentError);
    expect(error.message).toMatch(new RegExp(`^the helper that "freeze" needs could not be started: .*${code}`));
    await expectUnharmed(live);
  });

  test('for a node', async () => {
    replace('spawn', failingSpawn);
    await expect(run(PAIR)).rejects.toThrow(new RegExp(`^[ab] could not be started: .*${code}`));
  });

  test('for the controller, and nothing is left of the lab', async (context) => {
    const folder = scratch(context);
    vi.stubEnv('STPLAB_STATE_DIR', folder);
    replace('fork', failingSpawn);
    const starting = startInBackground({ lab: defineLab(PAIR), runtime: 'process', seed: 1 }, context.signal);
    await expect(starting).rejects.toThrow(new RegExp(`^the lab's controller could not be started: .*${code}`));
    expect(readdirSync(folder)).toEqual([]);
  });
});

test('a missing `ps` is a clear error', () => {
  vi.stubEnv('PATH', '/no/such/folder');
  setPlatform('darwin');
  expect(() => labHasProcess('ours', process.pid)).toThrow(/^cannot list this machine's processes with "ps": .*ENOENT/);
});
