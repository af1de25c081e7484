import { afterScenario } from '../../../topology/src/testing/labs.ts';
import { predict } from '../predict.ts';

/** The expected trees once a lab's scenario has been played. */
export function treesOf(text: string) {
  const prediction = predict(afterScenario(text));
  if (prediction.kind !== 'trees') throw new Error(prediction.reason);
  return Object.fromEntries(prediction.bridges);
}

/** Each bridge's roles in one tree, as initials by port number: `RDA` is root, designated, alternate; `-` is disabled. */
export function rolesOf(text: string, tree = 0) {
  const initials = (ports) =>
    Object.values(ports)
      .map(({ role }: any) => (role === 'disabled' ? '-' : role[0].toUpperCase()))
      .join('');
  const entries = Object.entries(treesOf(text)).filter(([, trees]) => trees[tree]);
  return Object.fromEntries(entries.map(([name, trees]) => [name, initials(trees[tree].ports)]));
}

export function doubtOf(text: string) {
  const prediction = predict(afterScenario(text));
  return prediction.kind === 'unpredictable' ? prediction.reason : null;
}
