// Holds docs/architecture.md and the linter to the imports that the source really has.
import { readdirSync, readFileSync } from 'node:fs';
import { Linter } from 'eslint';
import ts from 'typescript';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import eslintConfig from '../../eslint.config.js';
import { projectPath } from '../support/command.ts';

const page = readFileSync(projectPath('docs/architecture.md'), 'utf8');
const packages = readdirSync(projectPath('packages'));

function importsOf(name: string) {
  const folder = projectPath(`packages/${name}/src`);
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
    (file) => /\.tsx?$/.test(file) && !/\.test\.ts$|testing[\\/]/.test(file),
  );
  const paths = files.flatMap((file) => ts.preProcessFile(readFileSync(`${folder}/${file}`, 'utf8')).importedFiles);
  return [...new Set(paths.flatMap(({ fileName }) => /^@stplab\/([^/]+)/.exec(fileName)?.[1] ?? []))].sort();
}

const imports = new Map(packages.map((name) => [name, importsOf(name)]));
const below = (name: string): string[] => [...new Set(imports.get(name)!.flatMap((next) => [next, ...below(next)]))];

test('the table has a row for each package, with its job and its imports', () => {
  const rows = [...page.matchAll(/^\| `([a-z-]+)` +\| (.+?) +\| (.*?) *\|$/gm)].filter(([, name]) =>
    packages.includes(name),
  );
  const documented = rows.map(([, name, job, list]) => [name, { job, imports: list.split(', ').filter(Boolean) }]);
  const jobOf = (name: string) =>
    JSON.parse(readFileSync(projectPath(`packages/${name}/package.json`), 'utf8')).description;
  const actual = packages.map((name) => [name, { job: jobOf(name), imports: imports.get(name) }]);
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(actual));
});

test('the drawing has an arrow for each import that no longer path implies, and no other', () => {
  const drawn = [...page.matchAll(/^ {2}([a-z-]+) --> (.+)$/gm)].flatMap(([, from, list]) =>
    list.split(' & ').map((to) => `${from} --> ${to}`),
  );
  const direct = [...imports].flatMap(([from, list]) =>
    list.filter((to) => !list.some((other) => below(other).includes(to))).map((to) => `${from} --> ${to}`),
  );
  expect(drawn.sort()).toEqual(direct.sort());
});

/** Lints text as if it were that file, with the project's rules on imports only. */
function importErrors(file: string, text: string) {
  const isImportRule = ([rule]) => /no-import-cycles|no-restricted-imports/.test(rule);
  const config = eslintConfig
    .filter(({ rules }) => rules)
    .map((part) => ({
      ...part,
      languageOptions: { parser: tseslint.parser },
      rules: Object.fromEntries(Object.entries(part.rules).filter(isImportRule)),
    }));
  return new Linter({ cwd: projectPath('.') }).verify(text, config, projectPath(file)).map(({ message }) => message);
}

test.for([
  ["import { Session } from '@stplab/orchestrator';", /topology may import/],
  ["import { Node } from '@stplab/node';", /topology may import/],
  ["import { Session } from '../../orchestrator/src/session.ts';", /by its name/],
  ["import { linksOf } from './lookup.ts';", /cycle: lab.ts -> lookup.ts -> lab.ts/],
  ["import type { Conditions } from './conditions.ts';", /cycle: lab.ts -> conditions.ts -> lab.ts/],
] as const)('the linter refuses in topology/src/lab.ts: %s', ([text, message]) => {
  expect(importErrors('packages/topology/src/lab.ts', text)).toEqual([expect.stringMatching(message)]);
});

test('the linter accepts an import from a lower package', () => {
  expect(importErrors('packages/topology/src/lab.ts', "import type { Mac } from '@stplab/wire';")).toEqual([]);
});
