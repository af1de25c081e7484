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
  for (const flow of reachable) {
    const cabled = wayOf(flow, isCabledBothWays);
    if (cabled)
      return { reason: strandedReason(flow, cabled, `${bridge}'s other way to ${goal}`, vlan), hasPath: true };
  }
  return { reason: `no other cable carries VLAN ${vlan} from ${bridge} to ${goal}`, hasPath: false };
}

/** Why a flow does not take the way that the cables leave it. */
function strandedReason(flow: Flow, cabled: readonly Hop[], otherWay: string, vlan: number): string {
  const silent = wayOf(flow, forwards)?.find((hop) => !carries(hop, flow) || !hop.back || !carries(hop.back, flow));
  if (silent && silent.cables.length > 1) {
    return `the channel between ${silent.from.node} and ${silent.to.node} goes on using its silent member`;
  }
  if (silent) return `the tree goes on using ${silent.fromEnd.text}, which carries frames one way only`;
  if (flow.misledBy) return `a stale address entry for ${flow.misledBy.hop.fromEnd.text} does not age out`;

  const guarded = wayOf(flow, (hop) => isCabledBothWays(hop) && (forwards(hop) || guardsOn(hop).length > 0));
  const [held] = guarded?.flatMap(guardsOn) ?? [];
  if (held) return `${held}, which is ${otherWay}`;
  const shut = cabled.find((hop) => !forwards(hop));
  const blocked = shut && (shut.exit?.isOpen === false ? shut.fromEnd : shut.toEnd).text;
  return `${blocked ?? 'a port'} stays blocked, and the way that the tree keeps does not carry VLAN ${vlan}'s frames`;
}

function guardsOn({ exit, entry, fromEnd, toEnd }: Hop): string[] {
  const holding = (port: GraphPort | null, text: string): string[] =>
    port?.standing?.blockedBy === undefined ? [] : [`${port.standing.blockedBy} holds ${text}`];
  return [...holding(exit, fromEnd.text), ...holding(entry, toEnd.text)];
}

function wayOf({ user, target }: Flow, passes: (hop: Hop) => boolean): Hop[] | null {
  return pathOf(user.vertex, target.vertex, waysTo(target.vertex, passes));
}

function isCabledBothWays(hop: Hop): boolean {
  return isCabled(hop) && hop.back !== null && isCabled(hop.back);
}
