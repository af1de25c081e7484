import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import semver from 'semver';
import { expect, test } from 'vitest';
import { projectPath } from '../support/command.ts';

const manifestIn = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const root = projectPath('');
const ourFolders = [root, ...readdirSync(join(root, 'packages')).map((name) => join(root, 'packages', name))].filter(
  (folder) => existsSync(join(folder, 'package.json')),
);

/** Returns the folder of a package as Node.js finds it from `folder`, or null if it is not installed. */
function installedFolder(folder: string, name: string): string | null {
  const path = join(folder, 'node_modules', name);
  if (existsSync(path)) return realpathSync(path);
  return folder === dirname(folder) ? null : installedFolder(dirname(folder), name);
}

/** Every range that our manifests give for someone else's package. */
const declared = ourFolders.flatMap((folder) => {
  const { dependencies, devDependencies } = manifestIn(folder);
  return Object.entries<string>({ ...dependencies, ...devDependencies })
    .filter(([, range]) => !range.startsWith('workspace:'))
    .map(([name, range]) => ({ name, range, folder: installedFolder(folder, name)! }));
});

test('"engines" admits no version of Node.js that an installed package refuses', () => {
  const admitted = manifestIn(root).engines.node;
  const folders = new Set(declared.map(({ folder }) => folder));
  const refusing: string[] = [];
  // A set's iterator also visits what is added meanwhile, so this reaches the dependencies of dependencies.
  for (const folder of folders) {
    const { name, engines, dependencies, optionalDependencies } = manifestIn(folder);
    if (engines?.node && !semver.subset(admitted, engines.node)) refusing.push(`${name} needs ${engines.node}`);
    for (const dependency of Object.keys({ ...dependencies, ...optionalDependencies })) {
      folders.add(installedFolder(folder, dependency) ?? folder);
    }
  }
  expect(folders.size).toBeGreaterThan(100);
  expect(refusing).toEqual([]);
  expect(semver.satisfies('20.20.2', admitted)).toBe(true);
});

test('no range admits a version older than the one that these tests run with', () => {
  // The packages of type declarations hold no code that runs.
  const tooLow = declared
    .filter(({ name }) => !name.startsWith('@types/'))
    .filter(({ range, folder }) => semver.minVersion(range).version !== manifestIn(folder).version);
  expect(tooLow.map(({ name, range }) => `${name} ${range}`)).toEqual([]);
});

test('testcontainers is at least 11.14, and XState, whose internals we use, is pinned', () => {
  const rangesOf = (wanted: string) => [
    ...new Set(declared.filter(({ name }) => name === wanted).map(({ range }) => range)),
  ];
  expect(rangesOf('testcontainers')).toEqual([expect.toSatisfy((range) => semver.subset(range, '>=11.14.0'))]);
  expect(rangesOf('xstate')).toEqual([expect.stringMatching(/^\d+\.\d+\.\d+$/)]);
});

test('the lockfile names no registry', () => {
  expect(readFileSync(projectPath('pnpm-lock.yaml'), 'utf8')).not.toMatch(/tarball:|registry:/);
});
