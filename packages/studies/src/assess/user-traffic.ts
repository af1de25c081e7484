import type { Outage } from '@stplab/measure';
import type { Loop } from './loops.ts';
import { ALWAYS, overlap, union } from './outages.ts';
import type { Plan } from './plan.ts';
import type { Slice } from './slice.ts';
import { type Flow, type Target, Traffic } from './traffic.ts';
import { goalsOf, type UserGroup } from './users.ts';
import { type Access, remembered, type VlanGraph } from './vlan-graph.ts';

/** A group of users, with its place and its gateways' places in the graph. */
export interface Sender {
  index: number;
  group: UserGroup;
  access: Access;
  mac: number;
  /** In the order of `group.gateways`. */
  gateways: { key: string; access: Access; mac: number }[];
}

export function sendersOf({ users }: Plan, slice: Slice, graph: VlanGraph): Sender[] {
  const places = new Map(slice.hosts.map((place) => [place.host.name, place]));
  return users.flatMap((group, index) => {
    const place = slice.playedAs.has(group.vlan) ? places.get(group.host) : undefined;
    const access = place && graph.accessOf(place, group.vlan);
    if (!access) return [];
    const gateways = group.gateways.flatMap(({ host }) => {
      const far = places.get(host);
      const vlan = far?.vlans.includes(group.vlan)
        ? group.vlan
        : far?.vlans.find((id) => group.joinedVlans.includes(id));
      const farAccess = far && vlan !== undefined && graph.accessOf(far, vlan);
      return farAccess ? { key: `${vlan} ${host}`, access: farAccess, mac: far.host.mac } : [];
    });
    return { index, group, access, mac: place.host.mac, gateways };
  });
}

/** The flows from each group of users to each of its gateways. Users are out while none of them works. */
export class UserTraffic {
  readonly traffic: Traffic;
  private readonly flows: Map<Sender, Flow[]>;

  constructor(graph: VlanGraph, senders: readonly Sender[], announcers: ReadonlySet<string>, startMs: number) {
    const targets = new Map<string, Target>();
    const flowsOf = ({ access: user, mac, gateways }: Sender): Flow[] =>
      gateways.map(({ key, access, mac: own }) => {
        const target = remembered(targets, key, () => ({ ...access, mac: own, table: new Map() }));
        return { user, mac, target, gaps: [{ fromMs: -Infinity, toMs: null }], works: false, path: [], misledBy: null };
      });
    this.flows = new Map(senders.map((sender) => [sender, flowsOf(sender)]));
    this.traffic = new Traffic(graph, [...this.flows.values()].flat(), announcers, startMs);
  }

  /** The sender's flows to the gateways that count while a bridge is dead. */
  flowsOf(sender: Sender, dead: string | null): Flow[] {
    const { group } = sender;
    const own = this.flows.get(sender) ?? [];
    return group.seeksRoot ? goalsOf(group, dead).flatMap((goal) => own[group.gateways.indexOf(goal)] ?? []) : own;
  }

  loopsOf({ access }: Sender): Loop[] {
    return this.traffic.loops.loops.get(access.vertex.domain) ?? [];
  }

  outagesOf(sender: Sender, dead: string | null): Outage[] {
    const gaps = this.flowsOf(sender, dead).map(({ gaps }) => gaps.map(({ fromMs, toMs }): Outage => [fromMs, toMs]));
    const loops = this.loopsOf(sender).map(({ span }) => span);
    return union(gaps.reduce(overlap, ALWAYS), loops);
  }
}
