import { applyAction, type Conditions, healthy, type Lab, linksOf, nodeOf } from '@stplab/topology';
import { solve } from '../predict.ts';

/**
 * At most this many of the root's links are tried, since each cut needs a new prediction. A root with more links has
 * enough other paths that one cut matters little.
 */
const MAX_CUTS = 4;

function depthProblem(conditions: Conditions): string | undefined {
  return solve(conditions).uncertainties.find(({ kind }) => kind === 'depth')?.reason;
}

/**
 * Warns if the network is too deep for its timers, either as it is or after the root loses a link. No other cut
 * lengthens the paths of a ring as much.
 */
export function depthForTimers(lab: Lab): string[] {
  const start = healthy(lab);
  const reason = depthProblem(start);
  if (reason) return [`the network is too deep for its timers: ${reason}`];
  const roots = new Set(solve(start).treeBridges.map(({ rootPath }) => rootPath.root.bridge.name));
  const links = [...roots].flatMap((root) => linksOf(lab, root)).map(({ link }) => link);
  const betweenBridges = links.filter(({ ends }) => ends.every(({ node }) => nodeOf(lab, node).kind !== 'host'));
  for (const link of betweenBridges.slice(0, MAX_CUTS)) {
    const afterCut = depthProblem(applyAction(start, { kind: 'cut', link: link.index }));
    if (afterCut) return [`the network is too deep for its timers if ${link.text} is cut: ${afterCut}`];
  }
  return [];
}
