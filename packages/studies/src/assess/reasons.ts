// Why users never come back, in a network engineer's words.
import { formatMs } from '@stplab/measure';
import { listed } from '@stplab/topology';
import { carries, type Flow } from './traffic.ts';
import type { UserGroup } from './users.ts';
import { forwards, type GraphPort, type Hop, isCabled, pathOf, waysTo } from './vlan-graph.ts';

/** Without `durationMs`, the loop lasts. */
export function loopReason(cycle: readonly Hop[], durationMs?: number): string {
  const nodes = listed([...new Set(cycle.map(({ from }) => from.node))], 'and', 5);
  if (durationMs !== undefined) return `${formatMs(durationMs)} while frames circled through ${nodes}`;
  const [last] = cycle
    .flatMap(({ exit, entry, fromEnd, toEnd }) => [
      { openedMs: exit?.openedMs ?? -Infinity, text: fromEnd.text },
      { openedMs: entry?.openedMs ?? -Infinity, text: toEnd.text },
    ])
    .filter(({ openedMs }) => openedMs > -Infinity)
    .sort((one, other) => other.openedMs - one.openedMs);
  return last
    ? `${last.text} forwards, and frames circle through ${nodes}`
    : `no spanning tree stops frames from circling through ${nodes}`;
}

/** For a user whose flows have all stopped, with the graph as the fault has left it. */
export function cutOffReason(
  { bridge, vlan, seeksRoot }: UserGroup,
  flows: readonly Flow[],
): { reason: string; hasPath: boolean } {
  const goal = seeksRoot ? 'the root' : 'a gateway';
  const reachable = flows.filter(
    ({ target: { vertex, end } }) => vertex.power.isOpen && (!end || (end.isOpen && !end.isSilent)),
  );
  if (reachable.length === 0) return { reason: `VLAN ${vlan} has no other way to ${goal}`, hasPath: false };
  const bothWays = (hop: Hop): boolean => isCabled(hop) && hop.back !== null && isCabled(hop.back);
  for (const flow of reachable) {
    const way = (passes: (hop: Hop) => boolean): Hop[] | null =>
      pathOf(flow.user.vertex, flow.target.vertex, waysTo(flow.target.vertex, passes));
    const cabled = way(bothWays);
    if (!cabled) continue;
    const open = way(forwards);
    const silent = open?.find((hop) => !carries(hop, flow) || !hop.back || !carries(hop.back, flow));
    const isHeld = (port: GraphPort | null): boolean => port?.standing?.blockedBy !== undefined;
    const [held] = (
      way((hop) => bothWays(hop) && (forwards(hop) || isHeld(hop.exit) || isHeld(hop.entry))) ?? []
    ).flatMap(({ exit, entry, fromEnd, toEnd }) => [
      ...(isHeld(exit) ? [`${exit?.standing?.blockedBy} holds ${fromEnd.text}`] : []),
      ...(isHeld(entry) ? [`${entry?.standing?.blockedBy} holds ${toEnd.text}`] : []),
    ]);
    const shut = cabled.find((hop) => !forwards(hop));
    const blocked = shut && (shut.exit?.isOpen === false ? shut.fromEnd : shut.toEnd).text;
    const reason = silent
      ? `${silent.cables.length > 1 ? `the channel between ${silent.from.node} and ${silent.to.node} goes on using its silent member` : `the tree goes on using ${silent.fromEnd.text}, which carries frames one way only`}`
      : flow.misledBy
        ? `a stale address entry for ${flow.misledBy.hop.fromEnd.text} does not age out`
        : held
          ? `${held}, which is ${bridge}'s other way to ${goal}`
          : `${blocked ?? 'a port'} stays blocked, and the way that the tree keeps does not carry VLAN ${vlan}'s frames`;
    return { reason, hasPath: true };
  }
  return { reason: `no other cable carries VLAN ${vlan} from ${bridge} to ${goal}`, hasPath: false };
}
