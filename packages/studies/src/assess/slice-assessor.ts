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
import type { SingleFault } from '../single-faults.ts';
import { anyCycle, type Loop } from './loops.ts';
import { between, longestMs, longestOf } from './outages.ts';
import { type Plan, wholePeriodsMs } from './plan.ts';
import { cutOffReason, loopReason } from './reasons.ts';
import type { Slice } from './slice.ts';
import { type Recording, type Repair, SlicePlayer } from './slice-player.ts';
import { Snapshot } from './snapshot.ts';
import { TieFinder } from './ties.ts';
import type { Flow } from './traffic.ts';
import { type Sender, sendersOf, UserTraffic } from './user-traffic.ts';
import { type Domain, type Hop, VlanGraph } from './vlan-graph.ts';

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
    const users = this.startTraffic(senders);
    const isServed = (sender: Sender): boolean => users.flowsOf(sender, null).some(({ works }) => works);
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
      yield this.harmOf(recording, 'bridge' in fault ? fault.bridge : null);
  }

  private harmOf({ vlans, events, repair, endMs }: Recording, dead: string | null): Harm {
    const { faultMs } = this.player;
    this.graphAtRest.restore();
    const senders = this.senders.filter(({ group }) => vlans.has(group.vlan));
    const counted = senders.filter(({ group }) => group.bridge !== dead);
    const users = this.startTraffic(senders);
    const { traffic } = users;
    traffic.follow(events);
    const agedMs = traffic.letEntriesAge(repair ? faultMs + this.plan.patienceMs : endMs);
    const harm: Harm = {
      settled: repair !== null,
      outages: [],
      overMs: Math.max(endMs - faultMs, wholePeriodsMs(this.plan, agedMs - faultMs)),
      restoreOutages: new Map([[0, null]]),
      loop: longestLoop([...traffic.loops.loops.values()].flat(), vlans),
      cutOff: null,
      doubtfulVlans: [],
      takeover: null,
      longest: null,
      ties: this.tiesAfter(events).filter((tie) => !this.atRest.ties.includes(tie)),
    };
    for (const sender of counted) {
      const outages = between(users.outagesOf(sender, dead), faultMs, Infinity);
      const [flows, loops, durationMs] = [users.flowsOf(sender, dead), users.loopsOf(sender), longestMs(outages)];
      if (outages.length > 0) harm.outages.push([sender.index, outages]);
      else harm.takeover ??= this.takeoverOf(flows);
      if (durationMs === null && !harm.cutOff?.hasPath && loops.at(-1)?.span[1] !== null) {
        const cutOff = cutOffReason(sender.group, flows);
        if (!harm.cutOff || cutOff.hasPath) harm.cutOff = cutOff;
      } else if (durationMs !== null && durationMs > (harm.longest?.durationMs ?? 0)) {
        const [sinceMs = 0] = outages.find(([fromMs, toMs]) => (toMs ?? 0) - fromMs === durationMs) ?? [];
        harm.longest = { durationMs, explain: this.explainer(events, faultMs + sinceMs, durationMs, flows, loops) };
      }
    }
    // A lasting loop leaves the address tables in no state that could be worked out.
    if (!repair || harm.loop?.durationMs === null) return harm;

    const restoreOutages = this.outagesOfRepair(repair, faultMs + harm.overMs - repair.beganMs, users, counted);
    const doubtful = counted.filter(({ access }) => traffic.doubtful.has(access.vertex.domain));
    return { ...harm, doubtfulVlans: [...new Set(doubtful.map(({ group }) => group.vlan))], restoreOutages };
  }

  /** `delayMs` puts the repair off until the fault's stale address entries are gone. */
  private outagesOfRepair(
    repair: Repair,
    delayMs: number,
    users: UserTraffic,
    senders: readonly Sender[],
  ): Harm['restoreOutages'] {
    const { traffic } = users;
    const restoredMs = repair.restoredMs + delayMs;
    traffic.follow(repair.events, delayMs);
    if (traffic.isAnyoneOut && repair.settled) traffic.follow(repair.finish(), delayMs);
    traffic.letEntriesAge(restoredMs + this.plan.patienceMs);
    const outages = new Map<number, number | null>(repair.settled ? [] : [[0, null]]);
    for (const sender of senders) {
      const { vlan } = sender.group;
      const outageMs = longestMs(between(users.outagesOf(sender, null), restoredMs, Infinity));
      const before = outages.get(vlan);
      if (outageMs !== 0) outages.set(vlan, longestOf([outageMs, before === undefined ? 0 : before]));
    }
    return outages;
  }

  private takeoverOf(flows: readonly Flow[]): string | null {
    const opened = flows.flatMap(({ gaps }) => gaps.slice(1).flatMap((gap) => gap.opened ?? []));
    const place = opened.find(({ atMs }) => atMs === this.player.faultMs)?.place;
    const bridge = place && nodeOf(this.slice.lab, place.node);
    return place && bridge?.kind === 'bridge' ? `${place.node}:${portOf(bridge, place.port).label}` : null;
  }

  private explainer(
    events: LabEvent[],
    fromMs: number,
    durationMs: number,
    flows: readonly Flow[],
    loops: readonly Loop[],
  ): (mostParts: number) => string[] {
    const toMs = fromMs + durationMs;
    const gap = flows.flatMap(({ gaps }) => gaps).find((each) => isAbout(each.toMs, toMs));
    const loop = loops.find(({ span }) => isAbout(span[1], toMs));
    return (mostParts) =>
      loop && !gap
        ? [loopReason(loop.cycle, durationMs)]
        : this.explain(events, fromMs, gap?.toMs ?? toMs, gap ?? {}, mostParts);
  }

  private startTraffic(senders: readonly Sender[]): UserTraffic {
    const users = new UserTraffic(this.graph, senders, this.announcers, this.player.faultMs);
    users.traffic.loops.inherit(this.cycles, this.player.faultMs);
    return users;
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
    window.statesAtStart = this.player.standings;
    window.endMs = Math.max(toMs, events.at(-1)?.atMs ?? toMs);
    // The events are in memory already, so the window's limit on their number would save nothing.
    for (const event of events) window.events.push(event);
    return shortReason(new Timeline(window), { fromMs, toMs }, recovery, mostParts);
  }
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
