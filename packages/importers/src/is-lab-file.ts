import { LabError, readText } from '@stplab/topology';
import { isFolder, TOPOLOGY_FILE } from './files.ts';

/**
 * Whether one of `keys` starts a line, or follows a brace or a comma as in JSON. A dot may follow the key, since netlab
 * joins keys with dots.
 */
function hasKey(text: string, keys: string): boolean {
  return new RegExp(`(^|[{,]\\s{0,200})["']?(${keys})["']? {0,20}[:.]`, 'im').test(text);
}

/**
 * Whether a path is a lab file for `loadLab`, and not a source for `importLab`. The text is not parsed, so that a lab
 * file with a mistake in it still gets its error from `loadLab`.
 */
export function isLabFile(path: string): boolean {
  if (isFolder(path)) return false;
  const isYaml = TOPOLOGY_FILE.test(path);
  try {
    const text = readText(path, () => {});
    return hasKey(text, 'bridges') || (isYaml && !hasKey(text, 'nodes|topology|groups'));
  } catch (error) {
    if (error instanceof LabError) return isYaml;
    throw error;
  }
}
