import { importLab, isLabFile } from '@stplab/importers';
import { ASSESS_LIMITS, checkAssessable } from '@stplab/studies';
import { type Lab, loadLab } from '@stplab/topology';

/**
 * Reads the network for `assess` from a lab file, or from any files that `import` can read. The importer's notes on
 * what it left out become the lab's warnings. `guesses` are the importer's assumptions that could change the answer.
 */
export function readNetwork(paths: string[]): { lab: Lab; guesses: string[] } {
  const [path, another] = paths;
  if (path !== undefined && another === undefined && isLabFile(path)) {
    const lab = loadLab(path);
    checkAssessable(lab);
    return { lab, guesses: [] };
  }
  const { lab, guesses, leftOut } = importLab(paths, { limits: ASSESS_LIMITS });
  checkAssessable(lab);
  return { lab: { ...lab, warnings: leftOut.map((note) => `left out: ${note}`) }, guesses };
}
