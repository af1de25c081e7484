import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test, type TestContext } from 'vitest';
import { LabWatch, LiveLab } from '../../packages/controller/src/index.ts';
import { runtimes, Session } from '../../packages/orchestrator/src/index.ts';
import { parseAction, parseLab } from '../../packages/topology/src/index.ts';
import { QUICK_TIMERS, triangle } from '../support/labs.ts';

const MINUTE_MS = 60_000;
const MEGABYTE = 2 ** 20;

async function bringUp({ onTestFinished }: TestContext, document: object) {
  const lab = parseLab(JSON.stringify(document));
  const runtime = await runtimes.sim({ lab, seed: 1, replyTimeoutMs: 1000 });
  const session = new Session(lab, runtime, { seed: 1, capture: 'none', run: 0 });
  // As in every lab that stays up, so what it keeps for the live view counts towards the memory.
  const watch = new LabWatch(session);
  await session.launch();
  const live = new LiveLab(session);
  onTestFinished(() => live.stop());
  const apply = (step: object) => live.apply(parseAction(lab, step));
  const pass = async (ms: number) => {
    const untilMs = session.labNodes.nowMs + ms;
    while (session.labNodes.nowMs < untilMs) await new Promise((resolve) => session.once('recorded', resolve));
  };
  return { live, watch, apply, pass, boot: await (await live.booted).measured };
}

/** How much more the heap holds after the work than before it. A first round fills all that has a bound. */
async function growthBytes(round: () => Promise<unknown>) {
  setFlagsFromString('--expose-gc');
  const heapAfterRound = async () => {
    await round();
    runInNewContext('gc')();
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfterRound();
  return (await heapAfterRound()) - before;
}

test('a fault on a lab that has been idle is measured as in a scenario', async (context) => {
  const { apply, pass } = await bringUp(context, triangle({ protocol: 'stp' }));
  await pass(2 * MINUTE_MS);
  const { measured, warnings } = await apply({ cut: 'east:1' });
  const { convergenceMs, probes } = await measured;
  // Listening and learning, 15 s each.
  expect(convergenceMs).toBeCloseTo(30_000, -1);
  expect(probes[0].outageMs).toBeCloseTo(30_000, -2);
  expect(warnings).toEqual([]);
});

test('a fault cuts short the one before it, and its own figures come with a warning', async (context) => {
  const { apply } = await bringUp(context, triangle({ protocol: 'stp' }));
  const [first, second] = await Promise.all([apply({ cut: 'east:1' }), apply({ cut: 'server' })]);
  expect(await first.measured).toMatchObject({ converged: null, convergenceMs: null, ok: true });
  expect(await second.measured).toMatchObject({ converged: true });
  expect(second.warnings).toEqual([expect.stringContaining('"cut east:1 -- root:2" was not yet known to have')]);
});

test("the boot is held to the lab's expectations", async (context) => {
  const { boot } = await bringUp(context, triangle({}, { expect: { root: 'east' } }));
  expect(boot.failures).toEqual([expect.stringContaining('east')]);
});

test('memory stays level under an unbroken run of faults', async (context) => {
  const { live, apply } = await bringUp(context, triangle(QUICK_TIMERS));
  const flap = () => Array.from({ length: 1500 }, (_, index) => apply({ [index % 2 ? 'restore' : 'cut']: 'east:1' }));
  const round = async () => (await Promise.all(flap())).at(-1)!.measured;
  expect(await growthBytes(round)).toBeLessThan(MEGABYTE);
  expect(live.recent).toHaveLength(20);
});

test('memory stays level while probes run, and in a storm', async (context) => {
  const { boot, pass } = await bringUp(context, triangle({ protocol: 'none' }));
  expect(boot.storm).toBe(true);
  expect(await growthBytes(() => pass(2 * MINUTE_MS))).toBeLessThan(MEGABYTE / 2);
});

test('a page that fell behind is sent the present, and not all that it missed', async (context) => {
  const { watch, apply, pass } = await bringUp(context, triangle(QUICK_TIMERS));
  const { cursor } = watch.view(null);
  const answerBytesAfterFaults = async () => {
    const faults = Array.from({ length: 301 }, (_, index) => apply({ [index % 2 ? 'restore' : 'cut']: 'east:1' }));
    await (await Promise.all(faults)).at(-1)!.measured;
    await pass(2 * MINUTE_MS);
    return JSON.stringify(watch.view(cursor)).length;
  };
  const first = await answerBytesAfterFaults();
  expect(await answerBytesAfterFaults()).toBeLessThan(1.1 * first);
  const { events, steps } = watch.view(cursor);
  expect(events.filter((event) => event.type === 'port' && event.node === 'east' && event.port === 2)).toMatchObject([
    { role: 'root', state: 'forwarding' },
  ]);
  expect(steps).toHaveLength(50);
});
