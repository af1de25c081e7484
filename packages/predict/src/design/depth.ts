import { applyAction, type Conditions, healthy, type Lab, linksOf, nodeOf } from '@stplab/topology';
import { solve } from '../predict.ts';

/** Each costs a prediction. A root with more links than this has other ways round. */
const MOST_CUTS = 4;

function tooDeep(conditions: Conditions): string | undefined {
  return solve(conditions).doubts.find(({ kind }) => kind === 'depth')?.reason;
}

/** As it stands, or when the root loses a link: that is the cut which lengthens a ring's paths most. */
export function depthForTimers(lab: Lab): string[] {
  const start = healthy(lab);
  const reason = tooDeep(start);
  if (reason) return [`the network is too deep for its timers: ${reason}`];
  const roots = new Set(solve(start).voters.map(({ route }) => route.root.bridge.name));
  const links = [...roots].flatMap((root) => linksOf(lab, root)).map(({ link }) => link);
  const betweenBridges = links.filter(({ ends }) => ends.every(({ node }) => nodeOf(lab, node).kind !== 'host'));
  for (const link of betweenBridges.slice(0, MOST_CUTS)) {
    const afterCut = tooDeep(applyAction(start, { kind: 'cut', link: link.index }));
    if (afterCut) return [`the network is too deep for its timers if ${link.text} is cut: ${afterCut}`];
  }
  return [];
}
