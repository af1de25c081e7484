import { UsageError } from '@stplab/errors';
import { pluralize, type VlanGoal } from '@stplab/measure';
import { append, type Lab, listed, type NewHost, nodeOf, withHosts } from '@stplab/topology';
import { type HostPort, hostPorts } from './host-ports.ts';
import { sliceOf } from './slice.ts';
import { priorityOf } from './ties.ts';
import { remembered, type Vertex, VlanGraph } from './vlan-graph.ts';
import { vlanSets } from './vlan-sets.ts';
import { vlansText } from './vlans-text.ts';

/** Stated in docs/assess.md. */
const MOST_ASSUMED_USERS = 100_000;

/** The users that one host stands for. */
export interface UserGroup {
  host: string;
  bridge: string;
  vlan: number;
  count: number;
  /** The VLANs whose broadcasts can reach it: its own, and any that a mismatched link joins to that. */
  joinedVlans: number[];
  /** The hosts that it needs to reach one of. Empty if no cabling leads to a gateway of its VLAN. */
  gateways: Goal[];
  /** Its VLAN has no gateway, so `gateways` holds a host on the root bridge, and then one on the root's successor. */
  seeksRoot: boolean;
}

export interface Goal {
  host: string;
  bridge: string;
}

/** The hosts that share a broadcast domain. */
interface Neighbourhood {
  users: { group: UserGroup; vertex: Vertex }[];
  gateways: Goal[];
}

/** Which of a user's gateways count while a bridge is dead, or none is. */
export function goalsOf({ gateways, seeksRoot }: UserGroup, dead: string | null): Goal[] {
  const running = gateways.filter(({ bridge }) => !seeksRoot || bridge !== dead);
  return seeksRoot ? running.slice(0, 1) : running;
}

/** Finds the users and what each must reach. The lab gains a host wherever there is none to probe from, or to probe. */
export function findUsers(given: Lab): { lab: Lab; users: UserGroup[]; goals: VlanGoal[]; guesses: string[] } {
  const hasUsers = hostPorts(given).some(isUser);
  const peopled = hasUsers ? given : withHosts(given, oneUserEach(given));
  const places = hostPorts(peopled);
  const gatewayNames = new Map<number, string[]>();
  for (const { host, bridge, vlans } of places.filter(({ host }) => host.gateway)) {
    for (const vlan of vlans) append(gatewayNames, vlan, host.svi ? bridge.name : host.name);
  }

  const users: UserGroup[] = [];
  const standIns: { host: NewHost; goal: Goal }[] = [];
  const roots = new Map<number, string>();
  for (const { users: members, gateways } of neighbourhoodsOf(peopled, places)) {
    const [first] = members;
    if (!first) continue;
    const seeksRoot = gateways.length === 0 && !gatewayNames.has(first.group.vlan);
    for (const { node: bridge, vlan: played } of seeksRoot ? rootAndSuccessor(peopled, members) : []) {
      const vlan = played === first.vertex.vlan || first.group.joinedVlans.length === 1 ? first.group.vlan : played;
      const goal = { host: '', bridge };
      standIns.push({ host: { name: `${bridge}-root${vlan}`, bridge, vlan, count: 0 }, goal });
      gateways.push(goal);
      if (!roots.has(first.group.vlan)) roots.set(first.group.vlan, bridge);
    }
    for (const { group } of members) users.push({ ...group, gateways, seeksRoot });
  }
  const lab = withHosts(
    peopled,
    standIns.map(({ host }) => host),
  );
  standIns.forEach(({ goal }, index) => (goal.host = lab.hosts[peopled.hosts.length + index]?.name ?? ''));

  const goals = [...new Set(users.map(({ vlan }) => vlan))]
    .sort((one, other) => one - other)
    .map((vlan) => ({
      vlan,
      gateways: [...new Set(gatewayNames.get(vlan))],
      ...(roots.has(vlan) && { root: roots.get(vlan) }),
    }));
  const guesses = [
    ...(hasUsers ? [] : ['The network has no users, so each switch counts as one user in each of its VLANs.']),
    ...rootGuess(goals),
  ];
  return { lab, users, goals, guesses };
}

/** A host on a trunk answers probes but sends none, so it cannot stand for users. */
function isUser({ host }: HostPort): boolean {
  return !host.gateway && !host.vlans && host.count !== 0;
}

function oneUserEach({ bridges }: Lab): NewHost[] {
  if (bridges.reduce((sum, { config }) => sum + config.vlans.length, 0) > MOST_ASSUMED_USERS) {
    throw new UsageError(
      `the network has no users, and one for each VLAN of each switch is over the limit of ${pluralize(MOST_ASSUMED_USERS, 'user')}`,
    );
  }
  return bridges.flatMap(({ name, config }) =>
    config.vlans.map(({ id }) => ({ name: `${name}-vlan${id}`, bridge: name, vlan: id })),
  );
}

function neighbourhoodsOf(lab: Lab, places: readonly HostPort[]): Neighbourhood[] {
  const sets = vlanSets(lab);
  return sets.flatMap((set) => {
    const slice = sliceOf(lab, places, set, sets.length === 1);
    const graph = new VlanGraph(slice);
    const found = new Map<string, Neighbourhood>();
    const vlansByDomain = new Map<number, number[]>();
    for (const place of slice.hosts) {
      for (const vlan of place.vlans) {
        const vertex = graph.accessOf(place, vlan)?.vertex;
        if (!vertex) continue;
        const domain = graph.domains.indexOf(vertex.domain);
        const played = remembered(vlansByDomain, domain, () => [
          ...new Set(vertex.domain.vertices.flatMap((each) => (each.ageing ? each.vlan : []))),
        ]);
        const joinedVlans = played.length > 1 ? played : [vlan];
        const { users, gateways } = remembered(found, `${domain} ${joinedVlans}`, (): Neighbourhood => ({
          users: [],
          gateways: [],
        }));
        const goal = { host: place.host.name, bridge: place.bridge.name };
        const count = place.host.count ?? 1;
        if (place.host.gateway && !gateways.some(({ host }) => host === goal.host)) gateways.push(goal);
        if (isUser(place))
          users.push({ group: { ...goal, vlan, count, joinedVlans, gateways: [], seeksRoot: false }, vertex });
      }
    }
    return [...found.values()];
  });
}

/** If the root's death parts the domain, its successor is the root of the part with the most users. */
function rootAndSuccessor(lab: Lab, users: Neighbourhood['users']): Vertex[] {
  const rank = ({ node, vlan }: Vertex): [number, number] => {
    const bridge = nodeOf(lab, node);
    return bridge.kind === 'bridge' ? [priorityOf(bridge.config, vlan), bridge.config.mac] : [Infinity, 0];
  };
  const ranked = (users[0]?.vertex.domain.vertices ?? [])
    .filter(({ ageing }) => ageing)
    .map((vertex) => ({ vertex, rank: rank(vertex) }))
    .sort(({ rank: one }, { rank: other }) => one[0] - other[0] || one[1] - other[1])
    .map(({ vertex }) => vertex);
  const [root] = ranked;
  if (!root) return [];
  const seen = new Set<Vertex>();
  let successor: { vertex: Vertex; count: number } | undefined;
  for (const vertex of ranked) {
    if (vertex.node === root.node || seen.has(vertex)) continue;
    const part = new Set([vertex]);
    for (const member of part) {
      seen.add(member);
      for (const { to } of member.exits) if (to.node !== root.node) part.add(to);
    }
    const count = users.reduce((sum, user) => sum + (part.has(user.vertex) ? user.group.count : 0), 0);
    if (count > (successor?.count ?? 0)) successor = { vertex, count };
  }
  return successor ? [root, successor.vertex] : [root];
}

function rootGuess(goals: readonly VlanGoal[]): string[] {
  const rootless = goals.filter(({ root }) => root !== undefined);
  if (rootless.length === 0) return [];
  const vlans = vlansText(rootless.map(({ vlan }) => vlan));
  const names = listed([...new Set(rootless.flatMap(({ root }) => root ?? []))], 'or', 4);
  return [
    `${rootless.length > 1 ? `${vlans} have` : `${vlans} has`} no gateway, so users count as out while they ` +
      `cannot reach the root bridge: ${names}, or its successor if it dies.`,
  ];
}
