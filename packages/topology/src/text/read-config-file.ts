import { resolve } from 'node:path';
import { LabError, withPlace } from '../lab-error.ts';
import { textWithoutSecrets } from '../safe-text.ts';
import { readLog } from './read-text.ts';

/**
 * Reads the switch configuration that a lab or a topology file refers to. People also paste the configuration itself,
 * or a URL with a password, in place of the path. So the reason in an error quotes the path only if it is one word.
 */
export function readConfigFile(path: string, folder: string, warn: (message: string) => void): string {
  if (/[\r\n]/.test(path)) {
    throw new LabError('must be the path of a file, not the configuration itself; save the text, and give its path');
  }
  if (/^[a-z][a-z\d+]+:\/\//i.test(path)) throw new LabError('is a URL; save the file, and give its path');
  try {
    // A lab that was written on Windows may have backslashes in its paths.
    return readLog(resolve(folder, path.replaceAll('\\', '/')), warn);
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    if (textWithoutSecrets(path) === path) throw new LabError(withPlace(error.reason, { file: path }));
    throw new LabError(`${error.reason}; this must be the path of a configuration, not its text`);
  }
}
