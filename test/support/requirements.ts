import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { TestContext } from 'vitest';

/** Skips the test if something that it needs is missing. In CI, where everything is installed, it fails the test. */
export function need(context: TestContext, present: boolean, what: string) {
  if (present) return;
  if (process.env.CI) throw new Error(`CI must provide ${what}`);
  context.skip(`needs ${what}`);
}

export function needCommand(context: TestContext, command: string) {
  need(context, spawnSync('sh', ['-c', 'command -v "$0"', command]).status === 0, `the command ${command}`);
}

/**
 * Returns the path of a reference file, such as a capture. Other people made these, so they are not in the repository.
 */
export function referencePath(context: TestContext, relative: string) {
  const folder = process.env.STPLAB_REFERENCE_DIR;
  if (!folder) return context.skip('needs STPLAB_REFERENCE_DIR, the folder of reference files');
  const path = resolve(folder, relative);
  if (!existsSync(path)) throw new Error(`${path} is missing`);
  return path;
}
