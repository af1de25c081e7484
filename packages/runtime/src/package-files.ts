import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { EnvironmentError } from '@stplab/errors';

export const NODE_ENTRY = 'dist/node.cjs';

/** Returns the path of a file that ships with stplab, whether this code runs from the bundle or from the sources. */
export function packageFile(relative: string): string {
  for (let folder = dirname(fileURLToPath(import.meta.url)); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, NODE_ENTRY))) return join(folder, relative);
  }
  throw new EnvironmentError(`${NODE_ENTRY} is missing: run "npm run setup", or install stplab again`);
}
