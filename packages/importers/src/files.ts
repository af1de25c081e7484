import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LabError } from '@stplab/topology';

const MAX_FILES = 5000;
export const TOPOLOGY_FILE = /\.(ya?ml|json)$/i;

export function isFolder(path: string): boolean {
  // Unlike statSync, existsSync does not throw an error that quotes an overlong path, which may be a pasted configuration.
  return existsSync(path) && statSync(path).isDirectory();
}

/**
 * Returns the files in a folder and in its direct subfolders, since backups often have subfolders such as `configs/`
 * and `cdp/`.
 */
export function filesIn(folder: string, depth = 1): string[] {
  const names = readdirSync(folder).filter((name) => !name.startsWith('.'));
  if (names.length > MAX_FILES)
    throw new LabError(`the folder is over the limit of ${MAX_FILES} files`, { file: folder });
  return names
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((name) => join(folder, name))
    .flatMap((path) => {
      if (isFolder(path)) return depth > 0 ? filesIn(path, depth - 1) : [];
      return statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
    });
}
