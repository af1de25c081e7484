import type { Outage } from '@stplab/measure';
import type { DomainLoop } from './loops.ts';
import { ALWAYS, intersection, union } from './outages.ts';
import type { Plan } from './plan.ts';
import type { Slice } from './slice.ts';
import { type Flow, type Target, Traffic } from './traffic.ts';
import { destinationsOf, type UserGroup } from './users.ts';
import { type Access, getOrCreate, type VlanGraph } from './vlan-graph.ts';

/** A group of users, with the points at which it and its gateways attach to the graph. */
export interface Sender {
  index: number;
  group: UserGroup;
  access: Access;
  mac: number;
  /** The group's gateways, in the order of `group.gateways`. */
  gateways: { key: string; access: Access; mac: number }[];
}

export function sendersOf({ users }: Plan, slice: Slice, graph: VlanGraph): Sender[] {
  const portsByHost = new Map(slice.hosts.map((hostPort) => [hostPort.host.name, hostPort]));
  return users.flatMap((group, index) => {
    const hostPort = slice.simulatedAs.has(group.vlan) ? portsByHost.get(group.host) : undefined;
    const access = hostPort && graph.accessOf(hostPort, group.vlan);
    if (!access) return [];
    const gateways = group.gateways.flatMap(({ host }) => {
      const far = portsByHost.get(host);
      const vlan = far?.vlans.includes(group.vlan)
        ? group.vlan
        : far?.vlans.find((id) => group.joinedVlans.includes(id));
      const farAccess = far && vlan !== undefined && graph.accessOf(far, vlan);
      return farAccess ? { key: `${vlan} ${host}`, access: farAccess, mac: far.host.mac } : [];
    });
    return { index, group, access, mac: hostPort.host.mac, gateways };
  });
}

/** The flows from each group of users to each of its gateways. A group is out while none of its flows works. */
export class UserTraffic {
  readonly traffic: Traffic;
  private readonly flows: Map<Sender, Flow[]>;

  constructor(graph: VlanGraph, senders: readonly Sender[], uplinkFastBridges: ReadonlySet<string>, startMs: number) {
    const targets = new Map<string, Target>();
    const flowsOf = ({ access: user, mac, gateways }: Sender): Flow[] =>
      gateways.map(({ key, access, mac: own }) => {
        const target = getOrCreate(targets, key, () => ({ ...access, mac: own, table: new Map() }));
        return {
          user,
          mac,
          target,
          gaps: [{ fromMs: -Infinity, toMs: null }],
          works: false,
          path: [],
          staleEntry: null,
        };
      });
    this.flows = new Map(senders.map((sender) => [sender, flowsOf(sender)]));
    this.traffic = new Traffic(graph, [...this.flows.values()].flat(), uplinkFastBridges, startMs);
  }

  /** Returns the sender's flows to the gateways that count while the bridge `dead` is down. */
  flowsOf(sender: Sender, dead: string | null): Flow[] {
    const { group } = sender;
    const own = this.flows.get(sender) ?? [];
    return group.usesRootAsGateway
      ? destinationsOf(group, dead).flatMap((goal) => own[group.gateways.indexOf(goal)] ?? [])
      : own;
  }

  loopsOf({ access }: Sender): DomainLoop[] {
    return this.traffic.loops.loops.get(access.vertex.domain) ?? [];
  }

  outagesOf(sender: Sender, dead: string | null): Outage[] {
    const gaps = this.flowsOf(sender, dead).map(({ gaps }) => gaps.map(({ fromMs, toMs }): Outage => [fromMs, toMs]));
    const loops = this.loopsOf(sender).map(({ span }) => span);
    return union(gaps.reduce(intersection, ALWAYS), loops);
  }
}
