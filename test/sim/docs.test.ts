import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { projectPath } from '../support/command.ts';

const pagesIn = (folder: string) =>
  readdirSync(projectPath(folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.md'))
    .map((file) => join(folder, file));

const PAGES = ['README.md', ...pagesIn('docs'), ...pagesIn('examples')];

const withoutCodeBlocks = (page: string) => readFileSync(projectPath(page), 'utf8').replace(/^ *```[^]*?^ *```/gm, '');

/** Returns the anchors that GitHub makes from a page's headings. A repeated heading gets -1, -2 and so on. */
function anchorsOf(page: string) {
  const slugs = [...withoutCodeBlocks(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const repeats = slugs.slice(0, index).filter((earlier) => earlier === slug).length;
    return repeats === 0 ? slug : `${slug}-${repeats}`;
  });
}

/** Returns a page's relative links, each with the file that it leads to, as a path from the project's root. */
function linksOf(page: string) {
  const prose = withoutCodeBlocks(page).replace(/`[^`\n]*`/g, '');
  const links = [...prose.matchAll(/\]\(([^)\s]+)\)/g)].map(([, link]) => link);
  return links
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, file: path ? join(dirname(page), path) : page, anchor };
    });
}

test.each(PAGES)('every relative link and anchor in %s resolves', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(projectPath(file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor)),
  );
  expect(broken.map(({ link }) => link)).toEqual([]);
});

test('links from the README lead to every page and every example', () => {
  const reached = new Set(['README.md']);
  for (const file of reached) {
    if (PAGES.includes(file)) for (const link of linksOf(file)) reached.add(link.file);
  }
  const examples = readdirSync(projectPath('examples')).filter((file) => file.endsWith('.yaml'));
  expect([...PAGES, ...examples.map((file) => join('examples', file))].filter((file) => !reached.has(file))).toEqual(
    [],
  );
});
