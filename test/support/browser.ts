import { spawnSync } from 'node:child_process';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, expect, type TestContext } from 'vitest';
import { need } from './requirements.ts';

const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
];

/** Options for `expect.poll` when waiting for a page to change. */
export const SOON = { timeout: 60_000, interval: 100 };

/** Text that runs a script or creates an element if a page wrongly treats it as HTML. */
export const MARKUP = `</script><img src=x onerror="document.title='ran'"><u>&amp;`;

/**
 * Starts one Chromium for a test file, and returns a function that opens a page in it. A test fails if its page throws
 * an error or violates its own content security policy.
 */
export function useBrowser() {
  const path = process.env.STPLAB_CHROMIUM ?? spawnSync('sh', ['-c', 'command -v chromium']).stdout.toString().trim();
  let browser: Promise<Browser> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (context: TestContext, options: Parameters<Browser['newPage']>[0] = {}) => {
    need(context, path !== '', 'chromium on PATH, or its path in STPLAB_CHROMIUM');
    browser ??= chromium.launch({ executablePath: path, args: CHROMIUM_FLAGS, timeout: 120_000 });
    const page = await (await browser).newPage({ viewport: { width: 1280, height: 800 }, ...options });
    page.setDefaultTimeout(SOON.timeout);
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
    context.onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    return page;
  };
}

/** Finds a bridge, port or link in the drawing by the start of its accessible label. */
export const item = (page: Page, label: string) => page.locator(`.item[aria-label^=${JSON.stringify(label)}]`);

export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });

export const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

/** Clicks halfway along a link. An ordinary click aims at the middle of the bounding box, which can miss a curve. */
export async function clickLink(page: Page, label: string) {
  const { x, y } = await item(page, label)
    .locator('.wire')
    .evaluate((wire: SVGPathElement) => {
      const { x, y } = wire.getPointAtLength(wire.getTotalLength() / 2).matrixTransform(wire.getScreenCTM()!);
      return { x, y };
    });
  await page.mouse.click(x, y);
}

/** Returns the pairs of visible elements that overlap. */
export function overlaps(page: Page, selector: string) {
  return page.locator(selector).evaluateAll((elements) => {
    const boxes = elements
      .map((element) => ({ name: element.parentElement!.textContent, box: element.getBoundingClientRect() }))
      .filter(({ box }) => box.width > 0);
    // Boxes may overlap a little vertically, because a line of text has empty space above and below its letters.
    const shared = (one: DOMRect, other: DOMRect) =>
      Math.min(one.right, other.right) - Math.max(one.left, other.left) > 0.5 &&
      Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top) > 0.25 * Math.min(one.height, other.height);
    return boxes.flatMap((one, index) =>
      boxes.slice(0, index).flatMap((other) => (shared(one.box, other.box) ? `${one.name} / ${other.name}` : [])),
    );
  });
}
