import { afterScenario } from '../../../topology/src/testing/labs.ts';
import { predict } from '../predict.ts';

/** Returns the expected trees at the end of a lab's scenario. */
export function treesOf(text: string) {
  const prediction = predict(afterScenario(text));
  if (prediction.kind !== 'trees') throw new Error(prediction.reason);
  return Object.fromEntries(prediction.bridges);
}

/**
 * Returns each bridge's port roles in one tree, as initials in order of port number. `RDA` means root, designated and
 * alternate, and `-` means disabled.
 */
export function rolesOf(text: string, tree = 0) {
  const initials = (ports) =>
    Object.values(ports)
      .map(({ role }: any) => (role === 'disabled' ? '-' : role[0].toUpperCase()))
      .join('');
  const entries = Object.entries(treesOf(text)).filter(([, trees]) => trees[tree]);
  return Object.fromEntries(entries.map(([name, trees]) => [name, initials(trees[tree].ports)]));
}

export function uncertaintyOf(text: string) {
  const prediction = predict(afterScenario(text));
  return prediction.kind === 'unpredictable' ? prediction.reason : null;
}
