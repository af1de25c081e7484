import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { expect, test, type TestContext } from 'vitest';
import type { AssessResult } from '../../packages/measure/src/index.ts';
import { loadLab } from '../../packages/topology/src/index.ts';
import { writeAssessReport } from '../../packages/ui/src/index.ts';
import { button, clickLink, item, MARKUP, overlaps, region, SOON, useBrowser } from '../support/browser.ts';
import { scratch, stplab } from '../support/command.ts';

const newPage = useBrowser();

/** A triangle of classic STP with the gateway on its root. The annex hangs from east by a single cable. */
const OFFICE = {
  name: 'office',
  defaults: { protocol: 'stp', portfast: true },
  bridges: { root: { priority: 4096 }, west: { priority: 8192 }, east: {}, annex: {} },
  hosts: { desks: { count: 24 }, shed: { count: 5 }, vlan1: { gateway: true, svi: true } },
  links: [
    ['west:1', 'root:1'],
    ['east:1', 'root:2'],
    ['east:2', 'west:2'],
    ['annex:1', 'east:4'],
    ['desks', 'east:3'],
    ['shed', 'annex:2'],
    ['vlan1', 'root:3'],
  ],
};

/** Two cores that are gateways, and blocks of a distribution pair with up to 14 closets. */
function campus(switches: number) {
  const bridges: Record<string, object> = { core1: { priority: 4096 }, core2: { priority: 8192 } };
  const hosts: Record<string, object> = { svi1: { gateway: true, svi: true }, svi2: { gateway: true, svi: true } };
  const links = [
    ['core1', 'core2'],
    ['svi1', 'core1'],
    ['svi2', 'core2'],
  ];
  for (let index = 0; index < switches - 2; index++) {
    const [block, place] = [1 + Math.floor(index / 16), index % 16];
    const pair = [`dist${block}a`, `dist${block}b`];
    const name = pair[place] ?? `acc${block}-${place - 1}`;
    bridges[name] = place < 2 ? { priority: 16384 } : {};
    links.push(...(place < 2 ? ['core1', 'core2'] : pair).map((parent) => [name, parent]));
    if (place === 1) links.push(pair);
    if (place < 2) continue;
    hosts[`users-${name}`] = { count: 48 };
    links.push([`users-${name}`, name]);
  }
  return { name: 'campus', defaults: { protocol: 'rstp', portfast: true }, bridges, hosts, links };
}

async function assess(context: TestContext, lab: unknown, ...options: string[]) {
  const cwd = scratch(context, { 'lab.json': lab });
  const { status, stderr } = await stplab(['assess', 'lab.json', '--seed', '1', '--out', 'out', ...options], { cwd });
  expect(status, stderr).toBeLessThan(2);
  const result: AssessResult = JSON.parse(readFileSync(join(cwd, 'out/result.json'), 'utf8'));
  return { cwd, result, report: join(cwd, 'out/report.html') };
}

/** Opens a report with no network. The test fails on any error in the browser's console. */
async function open(context: TestContext, path: string) {
  const page = await newPage(context, { offline: true });
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  context.onTestFinished(() => expect(errors).toEqual([]));
  await page.goto(pathToFileURL(path).href);
  await region(page, 'Network').waitFor();
  return page;
}

/** Opens the report as a manager would: the one file, away from its folder. */
async function openAlone(context: TestContext, lab: unknown, ...options: string[]) {
  const { cwd, report } = await assess(context, lab, ...options);
  copyFileSync(report, join(cwd, 'sent.html'));
  return open(context, join(cwd, 'sent.html'));
}

const harmOf = (page: Page, label: string) => item(page, label).getAttribute('data-harm');

const topOf = async (page: Page, label: string) => Number(await item(page, label).locator('rect').getAttribute('y'));

const textOf = (page: Page, name: string) => expect.poll(() => region(page, name).innerText(), SOON);

/** Nothing covers a switch, a name or a sign, and every name fits its switch at a size that can be read. */
async function expectLegible(page: Page) {
  expect(await overlaps(page, '.device rect, .cable-sign .outline, .frame text')).toEqual([]);
  const illegible = await page.locator('.device').evaluateAll((devices) =>
    devices.flatMap((device) => {
      const [box, sign, name] = ['rect', '.outline', '.name'].map((part) =>
        device.querySelector(part)?.getBoundingClientRect(),
      );
      const fits = name!.left >= (sign?.right ?? box!.left) && name!.right <= box!.right;
      return fits && name!.height >= 8 ? [] : device.textContent;
    }),
  );
  expect(illegible).toEqual([]);
}

test('the verdict comes first, and each level of harm has its own colour and shape', async (context) => {
  const page = await openAlone(context, OFFICE, '--top', '1');
  await textOf(page, 'Verdict').toMatch(/^One failure can cut off all 29 users.*the death of root/s);
  expect(await page.locator('.device .name').allTextContents()).toEqual(expect.arrayContaining(['root', 'annex']));
  expect(await page.locator('.device').count()).toBe(4);

  const links = ['Link annex:1', 'Link east:1', 'Link west:1'];
  const switches = ['Switch root', 'Switch east', 'Switch west'];
  expect(await Promise.all([links[0]!, links[1]!, ...switches].map((label) => harmOf(page, label)))).toEqual([
    'lasting',
    'long',
    'lasting',
    'lasting',
    'none',
  ]);
  const signs = await page
    .getByRole('list', { name: 'Key' })
    .locator('.harm-sign')
    .evaluateAll((all) => all.map((sign) => [sign.innerHTML, getComputedStyle(sign).getPropertyValue('--ink')]));
  expect(new Set(signs.map(([shape]) => shape)).size).toBe(6);
  expect(new Set(signs.map(([, colour]) => colour)).size).toBe(6);
  const strokeOf = (label: string) =>
    item(page, label)
      .locator('.wire')
      .evaluate((wire) => getComputedStyle(wire).stroke);
  expect(await strokeOf(links[0]!)).not.toBe(await strokeOf(links[1]!));
});

test('choosing a fault shows who is out on the drawing and on the timeline', async (context) => {
  const page = await openAlone(context, OFFICE, '--top', '1');
  await page.getByLabel('How links fail').selectOption('cable cut');
  await clickLink(page, 'Link east:1');
  await textOf(page, 'Failure').toMatch(/A cut of east:1 -- root:2.*29 users are out for up to 3\d.*listening/s);
  await textOf(page, 'Timeline').toMatch(/29 users\s+3\d(\.\d+)? s.*on (east, annex|annex, east), in VLAN 1/s);
  await textOf(page, 'Proof').toMatch(/no replay.*--top \d/s);
  expect(await item(page, 'Switch east').getAttribute('aria-label')).toMatch(/24 users out/);
  expect([await harmOf(page, 'Switch annex'), await harmOf(page, 'Switch west')]).toEqual(['long', null]);
  expect(await page.locator('.failed').getAttribute('aria-label')).toMatch(/^Link east:1/);

  // Two forward delays are 30 s, so the bar ends at that mark of the axis.
  const bar = (await page.locator('.track span').boundingBox())!;
  const mark = (await page.locator('.axis').getByText('30 s').boundingBox())!;
  expect(Math.abs(bar.x + bar.width - mark.x - mark.width / 2)).toBeLessThan(mark.width);

  // From the list, by keyboard. Users who never come back get no length of time.
  const row = button(page, 'A cut of annex:1 -- east:4');
  await row.press('Enter');
  await textOf(page, 'Timeline').toMatch(/5 users\s+never recover/);
  expect(await region(page, 'Failure').innerText()).not.toMatch(/\b0 ms/);
  expect([await harmOf(page, 'Switch annex'), await harmOf(page, 'Switch east')]).toEqual(['lasting', null]);
  await page.keyboard.press('Escape');
  await expect.poll(() => harmOf(page, 'Switch west'), SOON).toBe('none');
  expect(await page.locator(':focus').innerText()).toBe('A cut of annex:1 -- east:4');

  // From the drawing, by keyboard.
  await page.getByLabel('How links fail').focus();
  await page.keyboard.press('Tab');
  for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  await textOf(page, 'Network').toMatch(/^Who is out after the death of east/);
});

test('the worst fault leads to its replay', async (context) => {
  const { report, result } = await assess(context, OFFICE, '--top', '1');
  const page = await open(context, report);
  await textOf(page, 'Proof').toMatch(/Probes in simulation, at 4 phases/);
  await page.getByRole('link', { name: /^Replay/ }).click();
  await region(page, 'Replay').waitFor();
  expect(page.url()).toContain(`/${result.faults[0]!.measured[0]!.folder}/`);
  await textOf(page, 'Steps').toMatch(/kill root/);
});

test('what was not tried, or crashed, is never shown as fine', async (context) => {
  const { cwd, result } = await assess(context, OFFICE, '--top', '0');
  const crash = { outcome: 'crashed', outageMs: null, why: 'out of memory' } as const;
  const faults = result.faults
    .filter(({ users, bridge }) => users === 0 && bridge !== 'annex')
    .map((fault) => ({ ...fault, like: undefined, ...(fault.bridge === 'west' && crash) }));
  const stopped = { ...result, faults, interrupted: true } as const;
  const page = await open(context, await writeAssessReport(cwd, await loadLab(join(cwd, 'lab.json')), stopped));
  await textOf(page, 'Verdict').toMatch(
    new RegExp(
      `^Unfinished: Some failures could not be assessed.*stopped after ${faults.length} of 12 failures.*1 failure whose run crashed`,
      's',
    ),
  );
  for (const label of ['Switch west', 'Switch annex', 'Link east:1']) expect(await harmOf(page, label)).toBe('unknown');
});

test.for([50, 200])('a campus of %i switches is drawn in tiers, and nothing overlaps', async (size, context) => {
  // A link that was not tried has a sign too, so the larger campus is drawn in full without the wait for its cuts.
  const { report } = await assess(context, campus(size), '--faults', size > 50 ? 'kill' : 'cut,kill', '--top', '0');
  expect(statSync(report).size).toBeLessThan(300_000);
  const page = await open(context, report);
  expect(await page.locator('.device').count()).toBe(size);
  expect(await page.locator('.cable-sign').count()).toBe(await page.locator('.cable').count());
  await expectLegible(page);
  expect(await page.locator('.harm-map').evaluate((map) => map.scrollWidth - map.clientWidth)).toBe(0);
  const tops = async (...names: string[]) => Promise.all(names.map((name) => topOf(page, `Switch ${name}:`)));
  const [core1, core2, distA, distB, closet] = await tops('core1', 'core2', 'dist2a', 'dist2b', 'acc2-1');
  expect([core2, distB]).toEqual([core1, distA]);
  expect(distA).toBeGreaterThan(core1!);
  expect(closet).toBeGreaterThan(distA!);

  const death = button(page, 'The death of acc2-7');
  expect(await death.count()).toBe(0);
  await page.getByRole('button', { name: /^and \d+ other closets$/ }).click();
  await death.click();
  await textOf(page, 'Failure').toMatch(/48 users on acc2-7 itself/);
});

test('a router, a hub, a channel, a self-loop and a switch with no cable each get a place', async (context) => {
  const page = await openAlone(
    context,
    {
      defaults: { protocol: 'rstp', portfast: true },
      bridges: { core: { priority: 4096 }, left: {}, right: {}, far: {}, spare: {} },
      hubs: ['hub'],
      hosts: { edge: { gateway: true }, desks: { count: 8 } },
      links: [
        ['edge', 'core:9'],
        { endpoints: ['core:1', 'left:1'], channel: 1 },
        { endpoints: ['core:2', 'left:2'], channel: 1 },
        ['core:3', 'right:1'],
        ['left:3', 'right:2'],
        ['left:4', 'right:3'],
        ['left:5', 'left:6'],
        ['right:4', 'hub'],
        ['right:5', 'hub'],
        ['far:1', 'hub'],
        ['desks', 'far:2'],
      ],
    },
    '--top',
    '0',
  );
  expect([await page.locator('.device').count(), await page.locator('.cable-sign').count()]).toEqual([7, 10]);
  await expectLegible(page);
  expect(await topOf(page, 'Router edge')).toBeLessThan(await topOf(page, 'Switch core'));
  expect(await harmOf(page, 'Link edge')).toBe('lasting');
});

test.for(['ring', 'mesh', 'grid', 'random'])(
  'a generated lab (%s) can be read, and says what users must reach without a gateway',
  async (shape, context) => {
    const { stdout } = await stplab(['generate', shape, '9']);
    const page = await openAlone(context, stdout, '--faults', 'cut', '--top', '0');
    await textOf(page, 'Verdict').toMatch(/VLAN 1 has no gateway.*reach the root bridge/);
    expect(await page.locator('.device').count()).toBe(9);
    await expectLegible(page);
  },
);

test('names stay text', async (context) => {
  const { cwd, result } = await assess(context, OFFICE, '--top', '1');
  // A lab file refuses such a name for a switch, so it is put in afterwards, wherever the name occurs.
  const renamed = <Value>(value: Value): Value =>
    JSON.parse(JSON.stringify(value).replaceAll(/office|east/g, JSON.stringify(MARKUP).slice(1, -1)));
  const lab = await loadLab(join(cwd, 'lab.json'));
  const page = await open(
    context,
    await writeAssessReport(cwd, renamed(lab), renamed({ ...result, guesses: ['east'] })),
  );
  await item(page, `Switch ${MARKUP}`).click();
  await textOf(page, 'Failure').toContain(`The death of ${MARKUP}`);
  await textOf(page, 'Verdict').toContain(MARKUP);
  expect(await page.title()).toBe(`${MARKUP} – stplab`);
  expect(await page.locator('img, u').count()).toBe(0);
});
