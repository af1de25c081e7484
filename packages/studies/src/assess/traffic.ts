import type { EventOf, LabEvent, Recovery } from '@stplab/measure';
import { LoopLog } from './loops.ts';
import {
  type Access,
  type Domain,
  firstHopsTo,
  forwards,
  type Gate,
  getOrCreate,
  type GraphPort,
  type Hop,
  isCabled,
  pathOf,
  type Vertex,
  type VlanGraph,
} from './vlan-graph.ts';

/**
 * Users are assumed to send a frame this often. A change that is undone between two frames leaves no trace in any
 * address table.
 */
const FRAME_INTERVAL_MS = 1;
/** A negligible time, which puts one thing just before or after another. */
const EPSILON_MS = 1e-6;

/** A gateway in one VLAN. `table` holds each bridge's address entry for it. */
export interface Target extends Access {
  mac: number;
  table: Map<Vertex, { hop: Hop; seenMs: number }>;
}

/** A period during which one user's frames got no answer from one gateway. */
export interface Gap extends Recovery {
  fromMs: number;
  toMs: number | null;
}

/** The traffic from one user to one gateway, and the gateway's answers. */
export interface Flow {
  readonly user: Access;
  readonly mac: number;
  readonly target: Target;
  readonly gaps: Gap[];
  works: boolean;
  /** The hops along which the answers travel. The bridges on them keep their address entries for the gateway fresh. */
  path: Hop[];
  /** The stale address entry that sends the flow's frames the wrong way, if nothing else is stopping them. */
  staleEntry: { hop: Hop; seenMs: number } | null;
}

/**
 * Works out, from the bridges' events, when a continuous stream of frames would reach a gateway and be answered. Every
 * frame teaches the bridges on its path where its sender is, so only the entries for the gateways can be stale.
 */
export class Traffic {
  readonly loops: LoopLog;
  isAnyoneOut = false;
  /**
   * The domains in which other entries than the gateways' may be wrong too, so that this model cannot be trusted. That
   * happens when frames looped, when a port learned addresses from the far side of a cycle, when a hub repeated an
   * answer to bridges off its path, or when UplinkFast's rate-limited dummy multicasts included a gateway.
   */
  readonly uncertainDomains = new Set<Domain>();
  private readonly learning = new Set<GraphPort>();
  private nowMs: number;
  /** The root ports that UplinkFast has just opened. */
  private newUplinks: Gate[] = [];

  /** The graph must be in its state at `startMs`. */
  constructor(
    private readonly graph: VlanGraph,
    private readonly flows: readonly Flow[],
    /** The names of the bridges on which UplinkFast sends dummy multicasts. */
    private readonly uplinkFastBridges: ReadonlySet<string>,
    private readonly startMs: number,
  ) {
    this.loops = new LoopLog(graph);
    this.nowMs = startMs;
    this.send(startMs - FRAME_INTERVAL_MS, startMs - FRAME_INTERVAL_MS);
  }

  /** Applies events, which must be sorted by time, as if they had happened `delayMs` later. */
  follow(events: readonly LabEvent[], delayMs = 0): void {
    let isClosing = false;
    let firstMs: number | null = null;
    for (const [index, given] of events.entries()) {
      const event = delayMs === 0 ? given : { ...given, atMs: given.atMs + delayMs };
      if (firstMs === null) this.letEntriesAge((firstMs = event.atMs));
      const changed = this.graph.follow(event);
      if (changed) this.loops.follow(changed);
      isClosing ||= changed !== null && (!changed.isOpen || event.type === 'link');
      if (changed && event.type === 'port' && event.cause === 'uplinkfast') this.newUplinks.push(changed);
      if (event.type === 'port') this.noteLearning(event);
      const nextMs = (events[index + 1]?.atMs ?? Infinity) + delayMs;
      if (nextMs > event.atMs) this.loops.check(event.atMs);
      if (this.frameAt(nextMs) === this.frameAt(firstMs)) continue;
      if (isClosing || this.isAnyoneOut || this.newUplinks.length > 0) this.send(firstMs, event.atMs);
      this.markUncertainDomains();
      this.nowMs = event.atMs;
      [isClosing, firstMs] = [false, null];
    }
  }

  /**
   * Advances time towards `untilMs` with no events, so that stale entries age out. Returns the time at which the last
   * one did, or the current time if none did.
   */
  letEntriesAge(untilMs: number): number {
    while (this.isAnyoneOut) {
      let dueMs = Infinity;
      for (const { staleEntry } of this.flows) {
        if (staleEntry)
          dueMs = Math.min(dueMs, staleEntry.seenMs + (staleEntry.hop.from.ageing?.currentMs ?? Infinity));
      }
      if (dueMs >= untilMs) break;
      this.nowMs = Math.max(dueMs, this.nowMs) + EPSILON_MS;
      this.send(this.nowMs, this.nowMs);
    }
    return this.nowMs;
  }

  private noteLearning(event: EventOf<'port'>): void {
    const port = event.state === 'learning' && this.graph.portAt(event);
    if (port) this.learning.add(port);
  }

  private markUncertainDomains(): void {
    for (const domain of this.loops.ongoing.keys()) this.uncertainDomains.add(domain);
    for (const port of this.learning) {
      if (port.status?.state !== 'learning') this.learning.delete(port);
      else {
        for (const hop of this.graph.hopsAt(port)) {
          if (
            hop.entry !== port ||
            hop.exit?.isOpen === false ||
            !isCabled(hop) ||
            this.uncertainDomains.has(hop.to.domain)
          )
            continue;
          if (firstHopsTo(hop.to, forwards)[hop.from.index]) this.uncertainDomains.add(hop.to.domain);
        }
      }
    }
  }

  /** Returns the number of the user frame that is sent closest to this time. */
  private frameAt(atMs: number): number {
    return Math.round((atMs - this.startMs) / FRAME_INTERVAL_MS);
  }

  /** Sends one frame of every flow, after the events from `firstMs` to `lastMs` have been applied. */
  private send(firstMs: number, lastMs: number): void {
    for (const flow of this.flows) learn(flow, firstMs - EPSILON_MS);
    for (const uplink of this.newUplinks.splice(0)) this.sendDummyMulticasts(uplink, lastMs + EPSILON_MS);
    const firstHops = new Map<Vertex, (Hop | undefined)[]>();
    let waiting = this.flows.filter((flow) => {
      if (flow.works) this.checkPath(flow, firstMs);
      return !flow.works;
    });
    // An answer to one user can correct the stale entry that was stopping another, so repeat until no more flows
    // recover.
    for (let before = Infinity; waiting.length < before;) {
      before = waiting.length;
      waiting = waiting.filter((flow) => {
        const goal = flow.target.vertex;
        const isPlugged = isAttached(flow.user) && isAttached(flow.target);
        const path = isPlugged
          ? pathOf(
              flow.user.vertex,
              goal,
              getOrCreate(firstHops, goal, () => firstHopsTo(goal, forwards)),
            )
          : null;
        return !this.attempt(flow, path, firstMs, lastMs);
      });
      if (!waiting.some(({ staleEntry }) => staleEntry)) break;
    }
    this.isAnyoneOut = waiting.length > 0;
  }

  /** Starts a gap if anything on a working flow's path has closed since `sinceMs`, even briefly. */
  private checkPath(flow: Flow, sinceMs: number): void {
    let closedMs = Infinity;
    const note = (gate: Gate | null): void => {
      if (gate && gate.closedMs >= sinceMs) closedMs = Math.min(closedMs, gate.closedMs);
    };
    for (const { vertex, port, end } of [flow.user, flow.target]) [vertex.power, port, end].forEach(note);
    let isCarried = !flow.target.end?.isSilent;
    for (const hop of flow.path) {
      note(hop.exit);
      note(hop.entry);
      isCarried &&= carries(hop, flow) && hop.back !== null && carries(hop.back, flow);
    }
    if (closedMs === Infinity && isCarried) return;
    const { domain } = flow.user.vertex;
    if (domain.hasHub) this.uncertainDomains.add(domain);
    flow.works = false;
    flow.gaps.push({ fromMs: isCarried ? closedMs : sinceMs, toMs: null });
  }

  /** Tries to get a frame of a broken flow through, and its answer back. Returns whether the flow works again. */
  private attempt(flow: Flow, path: Hop[] | null, firstMs: number, lastMs: number): boolean {
    const previousStaleEntry = flow.staleEntry;
    [flow.path, flow.staleEntry] = [[], null];
    if (!path) return false;
    let corrected: { hop: Hop; atMs: number } | null = previousStaleEntry && {
      hop: previousStaleEntry.hop,
      atMs: lastMs,
    };
    for (const hop of path) {
      const entry = flow.target.table.get(hop.from);
      if (entry && entry.hop !== hop && isCurrent(entry, lastMs)) {
        flow.staleEntry = entry;
        return false;
      }
      const flushedMs = entry && entry.hop !== hop ? (entry.hop.exit?.flushedMs ?? -Infinity) : -Infinity;
      if (entry && flushedMs >= firstMs && flushedMs > (corrected?.atMs ?? -Infinity))
        corrected = { hop: entry.hop, atMs: flushedMs };
      if (!carries(hop, flow)) return false;
    }
    const lost = path.findLastIndex((hop) => !hop.back || hop.back.to !== hop.from || !carries(hop.back, flow));
    flow.path = path.slice(lost + 1);
    learn(flow, lastMs + EPSILON_MS);
    if (lost >= 0) return false;
    flow.works = true;
    const gap = flow.gaps.at(-1);
    if (gap?.toMs === null) endGap(gap, flow, corrected, firstMs);
    return true;
  }

  /**
   * Models UplinkFast's dummy multicasts: the bridge floods a frame with the source address of each station below it.
   */
  private sendDummyMulticasts(uplink: Gate, atMs: number): void {
    const targets = new Set(this.flows.map(({ target }) => target));
    for (const first of this.graph.hopsAt(uplink)) {
      if (first.exit !== uplink || !this.uplinkFastBridges.has(first.from.node) || !forwards(first)) continue;
      for (const { vertex, table } of targets) {
        const entry = table.get(first.from);
        const isBelow = entry && isCurrent(entry, atMs) && entry.hop.exit?.status?.role === 'designated';
        if (vertex !== first.from && !isBelow) continue;
        this.uncertainDomains.add(vertex.domain);
        const flood = new Set([first]);
        for (const hop of flood) {
          if (hop.back && hop.to.ageing) table.set(hop.to, { hop: hop.back, seenMs: atMs });
          for (const next of hop.to.exits) if (next !== hop.back && forwards(next)) flood.add(next);
        }
      }
    }
  }
}

/** Whether frames can pass between a host and its bridge. */
export function isAttached({ vertex, port, end }: Access): boolean {
  return vertex.power.isOpen && port?.isOpen !== false && (end === null || (end.isOpen && !end.isSilent));
}

/**
 * Whether a hop carries this flow's frames. A port channel sends all frames between two addresses over the same member,
 * chosen from those that have carrier.
 */
export function carries({ cables }: Hop, { mac, target }: Pick<Flow, 'mac' | 'target'>): boolean {
  const live = cables.length === 1 ? cables : cables.filter(({ sender }) => sender.isOpen);
  const cable = live[((mac ^ target.mac) >>> 0) % live.length];
  return cable !== undefined && cable.sender.isOpen && cable.receiver.isOpen && !cable.sender.isSilent;
}

function learn({ path, target: { table } }: Flow, seenMs: number): void {
  for (const hop of path) {
    const entry = table.get(hop.from);
    if (entry?.hop === hop) entry.seenMs = seenMs;
    else if (hop.from.ageing) table.set(hop.from, { hop, seenMs });
  }
}

/** Whether an address entry is still in its table: it has not aged out, been flushed, or lost its port's carrier. */
function isCurrent({ hop, seenMs }: { hop: Hop; seenMs: number }, nowMs: number): boolean {
  const { ageing } = hop.from;
  if (!ageing || seenMs <= ageing.goneBeforeMs || nowMs - seenMs >= ageing.currentMs) return false;
  const hasLostCarrier = hop.cables.every(({ sender }) => !sender.isOpen || sender.openedMs > seenMs);
  return !hasLostCarrier && seenMs > (hop.exit?.flushedMs ?? -Infinity);
}

/** Ends a gap at the time of the last change that was needed for frames to get through, and records that change. */
function endGap(gap: Gap, flow: Flow, corrected: { hop: Hop; atMs: number } | null, firstMs: number): void {
  let last: GraphPort | null = null;
  for (const port of [flow.user.port, flow.target.port, ...flow.path.flatMap(({ exit, entry }) => [exit, entry])]) {
    if (port && port.openedMs > (last?.openedMs ?? gap.fromMs - EPSILON_MS)) last = port;
  }
  gap.toMs = Math.max(gap.fromMs, firstMs, last?.openedMs ?? firstMs, corrected?.atMs ?? firstMs);
  if (last) gap.opened = { treePort: last.treePort, atMs: last.openedMs };
  if (!corrected || corrected.atMs <= (last?.openedMs ?? -Infinity)) return;
  gap.stale = {
    where: corrected.hop.fromEnd.text,
    wasFlushed: (corrected.hop.exit?.flushedMs ?? -Infinity) >= firstMs,
  };
}
