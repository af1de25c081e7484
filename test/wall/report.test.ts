import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Locator, Page } from 'playwright-core';
import { expect, test, type TestContext } from 'vitest';
import { button, item, MARKUP, overlaps, region, SOON, useBrowser } from '../support/browser.ts';
import { scratch, stplab } from '../support/command.ts';
import { triangle } from '../support/labs.ts';

const newPage = useBrowser();

/** Opens the report as a colleague would: the one file, away from its folder, with no network. */
async function openReport(context: TestContext, lab: unknown, verb = 'run', ...options: string[]) {
  const page = await newPage(context, { offline: true });
  const cwd = scratch(context, { 'lab.json': lab });
  const common = ['--runtime', 'sim', '--seed', '1', '--out', 'out'];
  const { status, stderr } = await stplab([verb, 'lab.json', ...common, ...options], { cwd });
  expect(status, stderr).toBeLessThan(2);
  const sent = join(cwd, 'sent.html');
  copyFileSync(join(cwd, 'out/report.html'), sent);
  const requests: string[] = [];
  page.on('request', (request) => /^(data|blob):/.test(request.url()) || requests.push(request.url()));
  context.onTestFinished(() => expect(requests).toEqual([pathToFileURL(sent).href]));
  await page.goto(pathToFileURL(sent).href);
  await region(page, 'Replay').waitFor();
  return { page, result: JSON.parse(readFileSync(join(cwd, 'out/result.json'), 'utf8')) };
}

const printed = (plot: Locator) => plot.locator('svg text').allTextContents();

const toMs = (text: string) => parseFloat(text) * (/ ms/.test(text) ? 1 : 1000);

const chosen = (page: Page, name: string) => page.getByLabel(name).locator('option:checked').innerText();

test('the scrubber replays a failover from the keyboard, and each state has its own shape', async (context) => {
  const lab = triangle({ protocol: 'stp' }, { scenario: [{ cut: 'east:1' }] });
  const { page } = await openReport(context, lab);
  expect(await region(page, 'Verdict').innerText()).toMatch(/Every step passed.*Longest outage\s+30(\.0)? s/s);
  const scrubber = page.getByRole('slider');
  await scrubber.press('Home');
  await item(page, 'Link east:1 -- root:2: forwarding').waitFor();

  const shapes = new Map<string | null, string | null>();
  const events = Number(await scrubber.getAttribute('max'));
  for (let position = 0; position <= events; position++) {
    await page.getByText(`event ${position} of`).waitFor();
    const port = item(page, 'Port east:2');
    shapes.set(await port.getAttribute('aria-label'), await port.locator('.sign path').getAttribute('d'));
    await page.keyboard.press('ArrowRight');
  }
  const statuses = ['alternate blocking', 'root listening', 'root learning', 'root forwarding'];
  expect([...shapes.keys()]).toEqual(statuses.map((status) => `Port east:2: ${status}`));
  expect(new Set(shapes.values()).size).toBe(4);
  await item(page, 'Link east:1 -- root:2: cut').waitFor();

  // An arrow of the ladder opens, and takes the scrubber back to its time.
  await region(page, 'BPDUs')
    .getByRole('button', { name: /^east:2 to west:2/ })
    .first()
    .press('Enter');
  expect(await page.locator('.decoded').innerText()).toMatch(/^Frame \d+ of capture\.pcapng.*TCN/s);
  expect(Number(await scrubber.inputValue())).toBeLessThan(events);
});

test('one timeline zooms from a 50 s wait to a 2 ms handshake', async (context) => {
  // At one instant classic STP meets an indirect failure, and two rapid bridges get a link of 1 ms each way.
  const classic = triangle({ protocol: 'stp' });
  const { page } = await openReport(context, {
    ...classic,
    bridges: { ...classic.bridges, upper: { protocol: 'rstp' }, lower: { protocol: 'rstp' } },
    links: [
      ...classic.links.map((ends) => (ends[0] === 'pc' ? ['pc', 'west:3'] : ends)),
      { endpoints: ['upper:1', 'lower:1'], delay: '1ms' },
    ],
    scenario: [{ cut: 'upper:1' }, { together: [{ cut: 'west:1' }, { restore: 'upper:1' }] }],
  });
  const timeline = region(page, 'Timeline');
  const acrossMs = async () => toMs(await timeline.locator('output').innerText());
  const lengthMs = async (pattern: RegExp) => toMs(pattern.exec((await printed(timeline)).join('\n'))?.[1] ?? '');
  const HANDSHAKE = /^designated discarding, (.*)$/m;

  // Max age and two forward delays, less the age of the last hello: up to 1 s when sent, and 2 s since.
  await expect.poll(() => lengthMs(/^(.*) lost$/m), SOON).toBeGreaterThanOrEqual(47_000);
  expect(await lengthMs(/^(.*) lost$/m)).toBeLessThan(52_100);
  expect(await printed(timeline)).toContain('designated learning, 15 s');
  expect(await lengthMs(HANDSHAKE)).toBeNaN();
  expect(await overlaps(page, '.timeline svg text')).toEqual([]);

  await timeline.locator('.time-zoom').scrollIntoViewIfNeeded();
  for (let drags = 0; (await acrossMs()) > 10; drags++) {
    expect(drags).toBeLessThan(6);
    const before = await acrossMs();
    const start = (await timeline.locator('[stroke-dasharray="3 2"] line').first().boundingBox())!;
    const y = start.y + start.height / 2;
    await page.mouse.move(start.x - 10, y);
    await page.mouse.down();
    await page.mouse.move(start.x + 90, y);
    await page.mouse.up();
    await expect.poll(acrossMs, SOON).toBeLessThan(before / 5);
  }
  // A proposal there and an agreement back.
  expect(await lengthMs(HANDSHAKE)).toBeGreaterThanOrEqual(2);
  expect(await lengthMs(HANDSHAKE)).toBeLessThan(2.2);
  expect(await overlaps(page, '.timeline svg text')).toEqual([]);

  const closeMs = await acrossMs();
  await timeline.locator('.time-zoom').press('-');
  await expect.poll(acrossMs, SOON).toBeCloseTo(2 * closeMs, 0);
  await button(page, 'Recovery').press('Enter');
  await expect.poll(acrossMs, SOON).toBeGreaterThan(50_000);
});

test('markup in a name or a description is shown as text', async (context) => {
  const mst = { region: '<u>region</u>' };
  const lab = triangle({ protocol: 'mstp', mst }, { name: '<u>lab</u>', description: MARKUP });
  const { page } = await openReport(context, lab);
  expect(await page.locator('h1').textContent()).toBe('<u>lab</u>');
  expect(await page.locator('.summary .description').textContent()).toBe(MARKUP);
  expect(await page.locator('.region-label').textContent()).toContain('<u>region</u>');
  await region(page, 'BPDUs').locator('.bpdu-arrow').first().click();
  expect(await page.locator('.decoded').innerText()).toContain('<u>region</u>');
  expect(await page.locator('img, u').count()).toBe(0);
  expect(await page.title()).toBe('<u>lab</u> – stplab');
});

test('repeats are plotted as a histogram, and the worst can be replayed', async (context) => {
  const lab = triangle({}, { scenario: [{ blackhole: 'east:1' }] });
  const { page, result } = await openReport(context, lab, 'run', '--repeat', '5');
  const steps = result.steps.filter(({ action }) => action === 'blackhole');
  const [, , median, , worst] = steps.sort((one, other) => one.probes[0].outageMs - other.probes[0].outageMs);
  const panel = region(page, 'Repeats').getByRole('article', { name: 'blackhole' });
  const [, shown] = /Outage: median ([\d.]+) s/.exec(await panel.innerText())!;
  expect(Number(shown)).toBeCloseTo(median.probes[0].outageMs / 1000, 1);
  const bars = panel.locator('svg rect');
  await bars.first().waitFor({ state: 'attached' });
  // The axis counts whole runs, so the bars, in units of the lowest, add up to the repeats.
  const heights = await bars.evaluateAll((all) => all.map((bar) => Number(bar.getAttribute('height'))).filter(Boolean));
  expect(heights.reduce((sum, height) => sum + height) / Math.min(...heights)).toBeCloseTo(5);

  await page.getByLabel('Which step').selectOption('boot');
  await panel.getByRole('button', { name: `The worst was run ${worst.run}.` }).click();
  await expect.poll(() => chosen(page, 'Which step'), SOON).toMatch(/^blackhole/);
  expect(await chosen(page, 'Which run')).toBe(`run ${worst.run}`);
});

test('a comparison plots each protocol, and replays the one that is chosen', async (context) => {
  const lab = triangle({}, { scenario: [{ cut: 'east:1' }] });
  const { page } = await openReport(context, lab, 'compare', '--protocols', 'stp,rstp');
  const cut = region(page, 'Comparison').getByRole('article', { name: 'cut' });
  // Two forward delays against a probe or none.
  await cut.getByRole('img', { name: /^Outage of cut.*: stp 30(\.0)? s, rstp 1?0 ms$/ }).waitFor();
  const dots = cut.locator('svg circle');
  await expect.poll(() => dots.count(), SOON).toBe(2);
  const [stp, rstp] = await dots.evaluateAll((all) => all.map((dot) => dot.getBoundingClientRect().x));
  expect(stp).toBeGreaterThan(rstp + 100);
  expect(await overlaps(page, '.compared svg text')).toEqual([]);

  for (const [protocol, state] of Object.entries({ rstp: 'discarding', stp: 'blocking' })) {
    await cut.getByRole('button', { name: protocol, exact: true }).click();
    await expect.poll(() => chosen(page, 'Which run'), SOON).toBe(protocol);
    await page.getByRole('slider').press('Home');
    await item(page, `Port east:2: alternate ${state}`).waitFor();
  }
});

test('a sweep plots its faults, worst first', async (context) => {
  const { page } = await openReport(context, triangle(), 'sweep');
  const sweep = region(page, 'Sweep');
  // A cut and a black hole for each of three links, and three deaths, of which two take a host's only bridge.
  expect(await region(page, 'Verdict').innerText()).toContain(
    'Recovered from 7 of 9 faults; 2 left some hosts without a path',
  );
  const dots = sweep.locator('.figure circle');
  await expect.poll(() => dots.count(), SOON).toBe(7);
  const places = await dots.evaluateAll((all) => all.map((dot) => dot.getBoundingClientRect().x));
  expect(places).toEqual(places.toSorted((one, other) => other - one));
  // Only a silent failure of the link in use costs a timer: three hello times since the last hello.
  expect(await sweep.locator('.figure').getAttribute('aria-label')).toMatch(
    /partitioned, blackhole east:1 -- root:2 [4-6][\d.]* s, [^,]* \d+ ms/,
  );
  expect(await overlaps(page, '[aria-label=Sweep] svg text')).toEqual([]);

  await button(page, 'kill west').click();
  await item(page, 'Bridge west: killed').waitFor();
});

test('a sweep without probes says so, plots convergence times, and names who was cut off', async (context) => {
  const { page } = await openReport(context, triangle({}, { probes: [] }), 'sweep');
  expect(await region(page, 'Verdict').innerText()).toMatch(
    /No outage was measured in 9 faults; 2 left some hosts without a path[^]*2 faults cut off hosts (pc and server|server and pc)/,
  );
  const sweep = region(page, 'Sweep');
  await expect.poll(() => sweep.locator('.figure circle').count(), SOON).toBe(9);
  expect(await sweep.innerText()).toMatch(/stplab assess[^]*kill east\s+▲ partitioned\s+Cut off: host pc/);
});

const ODD_CABLING = {
  bridges: ['core', 'left', 'a-bridge-with-a-long-name'],
  hubs: ['hub'],
  hosts: ['pc', 'server'],
  links: [
    ['core:Gi0/1', 'left:Gi0/1'],
    ['core:Gi0/2', 'left:Gi0/2'],
    ['core', 'a-bridge-with-a-long-name'],
    ['left:7', 'left:8'],
    ['left', 'hub'],
    ['left', 'hub'],
    ['a-bridge-with-a-long-name', 'hub'],
    ['pc', 'hub'],
    ['server', 'core'],
  ],
  probes: [],
};

test.for(['parallel links, a self-loop and a hub', '12', '100'])('no labels overlap: %s', async (size, context) => {
  const generated = async () => (await stplab(['generate', 'campus', size])).stdout.replace(/^scenario:.*/ms, '');
  const { page } = await openReport(context, Number(size) ? await generated() : ODD_CABLING);
  for (const width of [1280, 1920]) {
    await page.setViewportSize({ width, height: (9 * width) / 16 });
    await button(page, 'Fit').click();
    expect(await page.locator('.node.bridge').count()).toBe(Number(size) || 3);
    expect(await overlaps(page, '.topology .canvas text')).toEqual([]);
    expect(await overlaps(page, '.node rect')).toEqual([]);
    expect(await overlaps(page, '.port .sign')).toEqual([]);
  }
});
