import {
  type EventOf,
  type LabEvent,
  type Outage,
  type Recovery,
  shortReason,
  StepWindow,
  Timeline,
} from '@stplab/measure';
import { healthy, nodeOf, portOf } from '@stplab/topology';
import type { SingleFault } from './faults.ts';
import { anyCycle, type Loop } from './loops.ts';
import { ALWAYS, between, longestMs, longestOf, overlap, union } from './outages.ts';
import { type Plan, wholePeriodsMs } from './plan.ts';
import { cutOffReason, loopReason } from './reasons.ts';
import type { Slice } from './slice.ts';
import { type Recording, SlicePlayer } from './slice-player.ts';
import { Snapshot } from './snapshot.ts';
import { TieFinder } from './ties.ts';
import { type Flow, type Target, Traffic } from './traffic.ts';
import { goalsOf, type UserGroup } from './users.ts';
import { type Access, type Domain, type Hop, remembered, VlanGraph } from './vlan-graph.ts';

/** How a slice stands before any fault. */
export interface AtRest {
  /** How long after the boot a fault comes. */
  faultMs: number;
  /** The users who reach no gateway, by their index in the plan. */
  stranded: number[];
  /** A loop, or trees that never settle, in words. */
  trouble: string | null;
  ties: string[];
}

/** What a fault does to some VLANs. */
export interface Harm {
  settled: boolean;
  /** By the users' index in the plan, and counted from the fault. */
  outages: [user: number, outages: Outage[]][];
  /** How long after the fault nothing changes any more. */
  overMs: number;
  /** By VLAN, the longest outage after the repair, where there is one. Null if it does not end or was not played. */
  restoreOutages: Map<number, number | null>;
  loop: { vlan: number; ports: string[]; durationMs: number | null; reason: string } | null;
  /** Why users are cut off, and whether the cables still leave them a path. */
  cutOff: { reason: string; hasPath: boolean } | null;
  /** The longest outage that ends, and how to tell its reason. */
  longest: { durationMs: number; explain(mostParts: number): string[] } | null;
  /** A port that took over some users' frames in the very instant of the fault. */
  takeover: string | null;
  /** The VLANs in which only real frames can tell what the address tables come to hold. */
  doubtfulVlans: number[];
  ties: string[];
}

interface Sender {
  index: number;
  group: UserGroup;
  access: Access;
  mac: number;
  /** In the order of `group.gateways`. */
  gateways: { key: string; access: Access; mac: number }[];
}

/** Turns the recordings of one slice into who is out, and when. */
export class SliceAssessor {
  readonly atRest: AtRest;
  private readonly player: SlicePlayer;
  private readonly graph: VlanGraph;
  private readonly graphAtRest: Snapshot;
  private readonly tieFinder: TieFinder;
  private readonly cycles = new Map<Domain, Hop[]>();
  private readonly senders: Sender[];
  private readonly announcers: Set<string>;

  constructor(
    private readonly plan: Plan,
    private readonly slice: Slice,
  ) {
    const player = (this.player = new SlicePlayer(plan, slice));
    const graph = (this.graph = new VlanGraph(slice));
    this.announcers = new Set(
      slice.lab.bridges.flatMap(({ name, config }) => (config.uplinkFast?.framesPerS ? name : [])),
    );
    const senders = sendersOf(plan, slice, graph);
    for (const event of player.bootEvents.splice(0)) graph.follow(event);
    this.graphAtRest = new Snapshot(graph.state);
    for (const domain of graph.domains) {
      const cycle = anyCycle(domain);
      if (cycle) this.cycles.set(domain, cycle);
    }
    const { flows } = this.startTraffic(senders);
    const isServed = (sender: Sender): boolean => chosen(sender, flows, null).some(({ works }) => works);
    this.senders = senders.filter(isServed);
    this.tieFinder = new TieFinder(plan.lab, slice.lab, graph);
    const [cycle] = this.cycles.values();
    this.atRest = {
      faultMs: player.faultMs,
      stranded: senders.flatMap((sender) => (isServed(sender) ? [] : sender.index)),
      trouble: cycle ? loopReason(cycle) : player.isSettled ? null : 'the trees never settle',
      ties: this.tiesAfter([]),
    };
  }

  *assess(fault: SingleFault): Generator<Harm> {
    for (const recording of this.player.play(fault))
      yield this.harmOf(recording, fault.kind === 'kill' ? fault.bridge : null);
  }

  private harmOf({ vlans, events, repair, endMs }: Recording, dead: string | null): Harm {
    const { faultMs } = this.player;
    this.graphAtRest.restore();
    const senders = this.senders.filter(({ group }) => vlans.has(group.vlan));
    const counted = senders.filter(({ group }) => group.bridge !== dead);
    const { traffic, flows } = this.startTraffic(senders);
    const loopsOf = ({ access }: Sender): Loop[] => traffic.loops.loops.get(access.vertex.domain) ?? [];
    const outagesOf = (sender: Sender, deadNow: string | null): Outage[] => {
      const gaps = chosen(sender, flows, deadNow).map(({ gaps }) =>
        gaps.map(({ fromMs, toMs }): Outage => [fromMs, toMs]),
      );
      const unserved = gaps.reduce(overlap, ALWAYS);
      return union(
        unserved,
        loopsOf(sender).map(({ span }) => span),
      );
    };

    traffic.follow(events);
    const agedMs = traffic.letEntriesAge(repair ? faultMs + this.plan.patienceMs : endMs);
    const overMs = Math.max(endMs - faultMs, wholePeriodsMs(this.plan, agedMs - faultMs));
    const harm: Harm = {
      settled: repair !== null,
      outages: [],
      overMs,
      restoreOutages: new Map([[0, null]]),
      loop: longestLoop([...traffic.loops.loops.values()].flat(), vlans),
      cutOff: null,
      doubtfulVlans: [],
      takeover: null,
      longest: null,
      ties: this.tiesAfter(events).filter((tie) => !this.atRest.ties.includes(tie)),
    };
    for (const sender of counted) {
      const outages = outagesOf(sender, dead);
      const sinceFault = between(outages, faultMs, Infinity);
      if (sinceFault.length === 0) {
        const opened = chosen(sender, flows, dead).flatMap(({ gaps }) => gaps.slice(1).flatMap((gap) => gap.opened ?? []));
        const [place] = opened.filter(({ atMs }) => atMs === faultMs).map((each) => each.place);
        const bridge = place && nodeOf(this.slice.lab, place.node);
        if (place && bridge?.kind === 'bridge') harm.takeover ??= `${place.node}:${portOf(bridge, place.port).label}`;
        continue;
      }
      harm.outages.push([sender.index, sinceFault]);
      const durationMs = longestMs(sinceFault);
      if (durationMs === null && !harm.cutOff?.hasPath && loopsOf(sender).at(-1)?.span[1] !== null) {
        const cutOff = cutOffReason(sender.group, chosen(sender, flows, dead));
        if (!harm.cutOff || cutOff.hasPath) harm.cutOff = cutOff;
      } else if (durationMs !== null && durationMs > (harm.longest?.durationMs ?? 0)) {
        const [fromMs = 0, toMs = 0] =
          sinceFault.find(([from, to]) => (to ?? 0) - from === durationMs)?.map((ms) => faultMs + (ms ?? 0)) ?? [];
        const gap = chosen(sender, flows, dead)
          .flatMap(({ gaps }) => gaps)
          .find((each) => isAbout(each.toMs, toMs));
        const loop = loopsOf(sender).find(({ span }) => isAbout(span[1], toMs));
        const explain = (mostParts: number): string[] =>
          loop && !gap
            ? [loopReason(loop.cycle, durationMs)]
            : this.explain(events, fromMs, toMs, gap ?? {}, mostParts);
        harm.longest = { durationMs, explain };
      }
    }
    const doubtful = (): number[] => [
      ...new Set(counted.flatMap(({ group, access }) => (traffic.doubtful.has(access.vertex.domain) ? group.vlan : []))),
    ];
    // A lasting loop leaves the address tables in no state that could be worked out.
    if (!repair || harm.loop?.durationMs === null) return harm;

    const delayMs = faultMs + overMs - repair.beganMs;
    const restoredMs = repair.restoredMs + delayMs;
    traffic.follow(repair.events, delayMs);
    if (traffic.isAnyoneOut && repair.settled) traffic.follow(repair.finish(), delayMs);
    traffic.letEntriesAge(restoredMs + this.plan.patienceMs);
    const restoreOutages = new Map<number, number | null>(repair.settled ? [] : [[0, null]]);
    for (const sender of counted) {
      const { vlan } = sender.group;
      const outageMs = longestMs(between(outagesOf(sender, null), restoredMs, Infinity));
      const before = restoreOutages.get(vlan);
      if (outageMs !== 0) restoreOutages.set(vlan, longestOf([outageMs, before === undefined ? 0 : before]));
    }
    return { ...harm, doubtfulVlans: doubtful(), restoreOutages };
  }

  private startTraffic(senders: readonly Sender[]): { traffic: Traffic; flows: Map<Sender, Flow[]> } {
    const targets = new Map<string, Target>();
    const flowsOf = ({ access: user, mac, gateways }: Sender): Flow[] =>
      gateways.map(({ key, access, mac: own }) => {
        const target = remembered(targets, key, () => ({ ...access, mac: own, table: new Map() }));
        return { user, mac, target, gaps: [{ fromMs: -Infinity, toMs: null }], works: false, path: [], misledBy: null };
      });
    const flows = new Map(senders.map((sender) => [sender, flowsOf(sender)]));
    const { faultMs } = this.player;
    const traffic = new Traffic(this.graph, [...flows.values()].flat(), this.announcers, faultMs);
    traffic.loops.inherit(this.cycles, faultMs);
    return { traffic, flows };
  }

  private tiesAfter(events: readonly LabEvent[]): string[] {
    const latest = new Map<string, EventOf<'root'>>();
    for (const event of events) if (event.type === 'root') latest.set(`${event.tree} ${event.node}`, event);
    const { standings } = this.player;
    return this.tieFinder.find(
      (node, tree) => latest.get(`${tree} ${node}`) ?? standings.treesOf(node).get(tree)?.root,
    );
  }

  private explain(events: LabEvent[], fromMs: number, toMs: number, recovery: Recovery, mostParts: number): string[] {
    const conditions = healthy(this.slice.lab);
    const window = new StepWindow(this.player.faultMs, conditions, conditions, 0);
    window.standings = this.player.standings;
    window.endMs = Math.max(toMs, events.at(-1)?.atMs ?? toMs);
    for (const event of events) window.record(event, false);
    return shortReason(new Timeline(window), { fromMs, toMs }, recovery, mostParts);
  }
}

function sendersOf({ users }: Plan, slice: Slice, graph: VlanGraph): Sender[] {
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

/** The sender's flows to the gateways that count while a bridge is dead. */
function chosen(sender: Sender, flows: Map<Sender, Flow[]>, dead: string | null): Flow[] {
  const { group } = sender;
  const own = flows.get(sender) ?? [];
  return group.seeksRoot ? goalsOf(group, dead).flatMap((goal) => own[group.gateways.indexOf(goal)] ?? []) : own;
}

function isAbout(oneMs: number | null, otherMs: number): boolean {
  return oneMs !== null && Math.abs(oneMs - otherMs) < 1e-6;
}

function longestLoop(loops: readonly Loop[], vlans: ReadonlySet<number>): Harm['loop'] {
  const lengthOf = ({ span }: Loop): number => longestMs([span]) ?? Number.MAX_VALUE;
  const [loop] = loops.toSorted((one, other) => lengthOf(other) - lengthOf(one));
  if (!loop) return null;
  const played = loop.cycle.find(({ from }) => from.ageing)?.from.vlan ?? 1;
  const [vlan = played] = vlans.has(played) ? [played] : vlans;
  const ports = [...new Set(loop.cycle.flatMap(({ fromEnd, toEnd }) => [fromEnd.text, toEnd.text]))];
  return { vlan, ports, durationMs: longestMs([loop.span]), reason: loopReason(loop.cycle) };
}
