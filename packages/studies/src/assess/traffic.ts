import type { EventOf, LabEvent, Recovery } from '@stplab/measure';
import { LoopLog } from './loops.ts';
import {
  type Access,
  type Domain,
  isCabled,
  forwards,
  type GraphPort,
  type Hop,
  type Passage,
  pathOf,
  remembered,
  type Vertex,
  type VlanGraph,
  waysTo,
} from './vlan-graph.ts';

/** Users are taken to send this often. What a bridge does between two frames leaves no trace in any table. */
const FRAME_INTERVAL_MS = 1;
const MOMENT_MS = 1e-6;

/** A gateway in one VLAN, and the port at which each bridge has learned its address. */
export interface Target extends Access {
  mac: number;
  table: Map<Vertex, { hop: Hop; seenMs: number }>;
}

/** A time in which one user's frames got no answer from one gateway. */
export interface Gap extends Recovery {
  fromMs: number;
  toMs: number | null;
}

/** One user's frames to one gateway, and the answers. */
export interface Flow {
  readonly user: Access;
  readonly mac: number;
  readonly target: Target;
  readonly gaps: Gap[];
  works: boolean;
  /** The hops whose bridges the answers pass, and so keep up to date. */
  path: Hop[];
  /** The entry that sends its frames the wrong way, if that is all that stops them. */
  misledBy: { hop: Hop; seenMs: number } | null;
}

/**
 * Works out, from a run's events, when frames that are sent without pause reach a gateway and are answered. Each frame
 * teaches the bridges on its way where its sender is, so only the entries for the gateways can be stale.
 */
export class Traffic {
  readonly loops: LoopLog;
  isAnyoneOut = false;
  /**
   * The domains in which more than the gateways' entries may go wrong: frames circled, a port learned from the far side
   * of a cycle, a hub showed an answer to bridges off its way, or UplinkFast's paced multicasts had a gateway to announce.
   */
  readonly doubtful = new Set<Domain>();
  private readonly learning = new Set<GraphPort>();
  private nowMs: number;
  /** The root ports that UplinkFast has just opened. */
  private newUplinks: Passage[] = [];

  /** The graph must stand as it does at `startMs`. */
  constructor(
    private readonly graph: VlanGraph,
    private readonly flows: readonly Flow[],
    /** The bridges whose UplinkFast sends dummy multicasts. */
    private readonly announcers: ReadonlySet<string>,
    private readonly startMs: number,
  ) {
    this.loops = new LoopLog(graph);
    this.nowMs = startMs;
    this.send(startMs - FRAME_INTERVAL_MS, startMs - FRAME_INTERVAL_MS);
  }

  /** Follows events that are in the order of time, as if they had come `delayMs` later. */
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
      this.noteDoubts();
      this.nowMs = event.atMs;
      [isClosing, firstMs] = [false, null];
    }
  }

  /** Lets time pass with no event, and returns when the last stale entry that went in that time did so. */
  letEntriesAge(untilMs: number): number {
    while (this.isAnyoneOut) {
      let dueMs = Infinity;
      for (const { misledBy } of this.flows) {
        if (misledBy) dueMs = Math.min(dueMs, misledBy.seenMs + (misledBy.hop.from.ageing?.currentMs ?? Infinity));
      }
      if (dueMs >= untilMs) break;
      this.nowMs = Math.max(dueMs, this.nowMs) + MOMENT_MS;
      this.send(this.nowMs, this.nowMs);
    }
    return this.nowMs;
  }

  private noteLearning(event: EventOf<'port'>): void {
    const port = event.state === 'learning' && this.graph.portAt(event);
    if (port) this.learning.add(port);
  }

  private noteDoubts(): void {
    for (const domain of this.loops.lasting.keys()) this.doubtful.add(domain);
    for (const port of this.learning) {
      if (port.standing?.state !== 'learning') this.learning.delete(port);
      else {
        for (const hop of this.graph.hopsAt(port)) {
          if (hop.entry !== port || hop.exit?.isOpen === false || !isCabled(hop) || this.doubtful.has(hop.to.domain))
            continue;
          if (waysTo(hop.to, forwards)[hop.from.index]) this.doubtful.add(hop.to.domain);
        }
      }
    }
  }

  private frameAt(atMs: number): number {
    return Math.round((atMs - this.startMs) / FRAME_INTERVAL_MS);
  }

  /** Sends a frame of every flow, after the events from `firstMs` to `lastMs`. */
  private send(firstMs: number, lastMs: number): void {
    for (const flow of this.flows) learn(flow, firstMs - MOMENT_MS);
    for (const uplink of this.newUplinks.splice(0)) this.announce(uplink, lastMs + MOMENT_MS);
    const ways = new Map<Vertex, (Hop | undefined)[]>();
    let waiting = this.flows.filter((flow) => {
      if (flow.works) this.checkPath(flow, firstMs);
      return !flow.works;
    });
    // An answer to one user can mend the entry that misled another.
    for (let before = Infinity; waiting.length < before;) {
      before = waiting.length;
      waiting = waiting.filter((flow) => {
        const goal = flow.target.vertex;
        const isPlugged = passes(flow.user) && passes(flow.target);
        const path = isPlugged
          ? pathOf(
              flow.user.vertex,
              goal,
              remembered(ways, goal, () => waysTo(goal, forwards)),
            )
          : null;
        return !this.attempt(flow, path, firstMs, lastMs);
      });
      if (!waiting.some(({ misledBy }) => misledBy)) break;
    }
    this.isAnyoneOut = waiting.length > 0;
  }

  /** Begins a gap if anything on a working flow's way has closed since `sinceMs`, even for a moment. */
  private checkPath(flow: Flow, sinceMs: number): void {
    let closedMs = Infinity;
    const note = (passage: Passage | null): void => {
      if (passage && passage.closedMs >= sinceMs) closedMs = Math.min(closedMs, passage.closedMs);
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
    if (domain.hasHub) this.doubtful.add(domain);
    flow.works = false;
    flow.gaps.push({ fromMs: isCarried ? closedMs : sinceMs, toMs: null });
  }

  private attempt(flow: Flow, path: Hop[] | null, firstMs: number, lastMs: number): boolean {
    const wasMisledBy = flow.misledBy;
    [flow.path, flow.misledBy] = [[], null];
    if (!path) return false;
    let mended: { hop: Hop; atMs: number } | null = wasMisledBy && { hop: wasMisledBy.hop, atMs: lastMs };
    for (const hop of path) {
      const entry = flow.target.table.get(hop.from);
      if (entry && entry.hop !== hop && isCurrent(entry, lastMs)) {
        flow.misledBy = entry;
        return false;
      }
      const flushedMs = entry && entry.hop !== hop ? (entry.hop.exit?.flushedMs ?? -Infinity) : -Infinity;
      if (entry && flushedMs >= firstMs && flushedMs > (mended?.atMs ?? -Infinity))
        mended = { hop: entry.hop, atMs: flushedMs };
      if (!carries(hop, flow)) return false;
    }
    const lost = path.findLastIndex((hop) => !hop.back || hop.back.to !== hop.from || !carries(hop.back, flow));
    flow.path = path.slice(lost + 1);
    learn(flow, lastMs + MOMENT_MS);
    if (lost >= 0) return false;
    flow.works = true;
    const gap = flow.gaps.at(-1);
    if (gap?.toMs === null) close(gap, flow, mended, firstMs);
    return true;
  }

  /** UplinkFast floods a frame in the name of each station below the bridge. */
  private announce(uplink: Passage, atMs: number): void {
    const targets = new Set(this.flows.map(({ target }) => target));
    for (const first of this.graph.hopsAt(uplink)) {
      if (first.exit !== uplink || !this.announcers.has(first.from.node) || !forwards(first)) continue;
      for (const { vertex, table } of targets) {
        const entry = table.get(first.from);
        const isBelow = entry && isCurrent(entry, atMs) && entry.hop.exit?.standing?.role === 'designated';
        if (vertex !== first.from && !isBelow) continue;
        this.doubtful.add(vertex.domain);
        const flood = new Set([first]);
        for (const hop of flood) {
          if (hop.back && hop.to.ageing) table.set(hop.to, { hop: hop.back, seenMs: atMs });
          for (const next of hop.to.exits) if (next !== hop.back && forwards(next)) flood.add(next);
        }
      }
    }
  }
}

export function passes({ vertex, port, end }: Access): boolean {
  return vertex.power.isOpen && port?.isOpen !== false && (end === null || (end.isOpen && !end.isSilent));
}

/** A port channel keeps the frames between two addresses to one of its members that have carrier. */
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

function isCurrent({ hop, seenMs }: { hop: Hop; seenMs: number }, nowMs: number): boolean {
  const { ageing } = hop.from;
  if (!ageing || seenMs <= ageing.goneBeforeMs || nowMs - seenMs >= ageing.currentMs) return false;
  const hasLostCarrier = hop.cables.every(({ sender }) => !sender.isOpen || sender.openedMs > seenMs);
  return !hasLostCarrier && seenMs > (hop.exit?.flushedMs ?? -Infinity);
}

/** A gap ends with the last thing that had to happen for frames to get through. */
function close(gap: Gap, flow: Flow, mended: { hop: Hop; atMs: number } | null, firstMs: number): void {
  let last: GraphPort | null = null;
  for (const port of [flow.user.port, flow.target.port, ...flow.path.flatMap(({ exit, entry }) => [exit, entry])]) {
    if (port && port.openedMs > (last?.openedMs ?? gap.fromMs - MOMENT_MS)) last = port;
  }
  gap.toMs = Math.max(gap.fromMs, firstMs, last?.openedMs ?? firstMs, mended?.atMs ?? firstMs);
  if (last) gap.opened = { place: last.place, atMs: last.openedMs };
  if (!mended || mended.atMs <= (last?.openedMs ?? -Infinity)) return;
  gap.stale = { where: mended.hop.fromEnd.text, wasFlushed: (mended.hop.exit?.flushedMs ?? -Infinity) >= firstMs };
}
