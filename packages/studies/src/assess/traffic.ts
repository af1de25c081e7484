// Models users' traffic on the graph of vlan-graph.ts, without sending any frames. A vertex is a bridge or hub in one
// VLAN, a hop is one direction of a link between two vertices, and an attachment is where a host is plugged in. An
// `Openable` is a port, a link end or a whole bridge, each of which is either open or closed to frames.
import type { EventOf, LabEvent, RecoveryCause } from '@stplab/measure';
import { LoopLog } from './loops.ts';
import {
  type Attachment,
  type BroadcastDomain,
  firstHopsTo,
  forwards,
  type Openable,
  getOrCreate,
  type GraphPort,
  type Hop,
  isCabled,
  pathOf,
  type VlanVertex,
  type VlanGraph,
} from './vlan-graph.ts';

/**
 * Users are assumed to send a frame this often. A change that is undone between two frames leaves no trace in any
 * address table.
 */
const FRAME_INTERVAL_MS = 1;
/** A negligible time, which puts one thing just before or after another. */
const EPSILON_MS = 1e-6;

/**
 * A gateway in one VLAN. `addressEntries` holds each bridge's address table entry for the gateway: the hop that the
 * entry points to, and when the address was last seen.
 */
export interface GatewayInVlan extends Attachment {
  mac: number;
  addressEntries: Map<VlanVertex, { hop: Hop; seenMs: number }>;
}

/**
 * A period during which one user's frames got no answer from one gateway. Once it has ended, it also records what ended
 * it.
 */
export interface Interruption extends RecoveryCause {
  fromMs: number;
  toMs: number | null;
}

/** The traffic from one user to one gateway, and the gateway's answers. */
export interface Flow {
  /** Where the user is plugged in. */
  readonly user: Attachment;
  /** The user's MAC address. */
  readonly mac: number;
  readonly target: GatewayInVlan;
  readonly interruptions: Interruption[];
  /** Whether the user's frames are being answered now. */
  works: boolean;
  /**
   * The hops from the user to the gateway that the gateway's replies cross, in the opposite direction. Each reply
   * refreshes the gateway's address entry in the bridges that it passes.
   */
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
  isAnyFlowBroken = false;
  /**
   * The broadcast domains in which this model cannot be trusted, because the entries for users may be wrong too. There
   * are four causes: frames looped; a learning port heard frames that also reach its bridge by a forwarding path; a hub
   * repeated a reply to bridges that are off its path; or UplinkFast's rate-limited dummy multicasts included a
   * gateway.
   */
  readonly uncertainDomains = new Set<BroadcastDomain>();
  private readonly learningPorts = new Set<GraphPort>();
  private nowMs: number;
  /** The root ports that UplinkFast has just opened. */
  private newUplinks: Openable[] = [];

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
    this.sendFrames(startMs - FRAME_INTERVAL_MS, startMs - FRAME_INTERVAL_MS);
  }

  /** Applies events, which must be sorted by time, as if they had happened `delayMs` later. */
  follow(events: readonly LabEvent[], delayMs = 0): void {
    let mayHaveBrokenFlows = false;
    let firstMs: number | null = null;
    for (const [index, original] of events.entries()) {
      const event = delayMs === 0 ? original : { ...original, atMs: original.atMs + delayMs };
      if (firstMs === null) this.letEntriesAge((firstMs = event.atMs));
      const changedPart = this.graph.follow(event);
      if (changedPart) this.loops.follow(changedPart);
      mayHaveBrokenFlows ||= changedPart !== null && (!changedPart.isOpen || event.type === 'link');
      if (changedPart && event.type === 'port' && event.cause === 'uplinkfast') this.newUplinks.push(changedPart);
      if (event.type === 'port') this.noteLearning(event);
      const nextMs = (events[index + 1]?.atMs ?? Infinity) + delayMs;
      if (nextMs > event.atMs) this.loops.check(event.atMs);
      if (this.frameNumberAt(nextMs) === this.frameNumberAt(firstMs)) continue;
      if (mayHaveBrokenFlows || this.isAnyFlowBroken || this.newUplinks.length > 0)
        this.sendFrames(firstMs, event.atMs);
      this.markUncertainDomains();
      this.nowMs = event.atMs;
      [mayHaveBrokenFlows, firstMs] = [false, null];
    }
  }

  /**
   * Advances time towards `untilMs` with no events, so that stale entries age out. Returns the time at which the last
   * entry aged out, or the current time if none aged out.
   */
  letEntriesAge(untilMs: number): number {
    while (this.isAnyFlowBroken) {
      let dueMs = Infinity;
      for (const { staleEntry } of this.flows) {
        if (staleEntry)
          dueMs = Math.min(dueMs, staleEntry.seenMs + (staleEntry.hop.from.ageing?.currentMs ?? Infinity));
      }
      if (dueMs >= untilMs) break;
      this.nowMs = Math.max(dueMs, this.nowMs) + EPSILON_MS;
      this.sendFrames(this.nowMs, this.nowMs);
    }
    return this.nowMs;
  }

  private noteLearning(event: EventOf<'port'>): void {
    const port = event.state === 'learning' && this.graph.portAt(event);
    if (port) this.learningPorts.add(port);
  }

  /**
   * Marks the domains that have a loop now, or in which a port is learning from a neighbour that its bridge also
   * reaches by another path.
   */
  private markUncertainDomains(): void {
    for (const domain of this.loops.ongoingLoops.keys()) this.uncertainDomains.add(domain);
    for (const port of this.learningPorts) {
      if (port.status?.state !== 'learning') this.learningPorts.delete(port);
      else {
        for (const hop of this.graph.hopsAt(port)) {
          if (
            hop.entryPort !== port ||
            hop.exitPort?.isOpen === false ||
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
  private frameNumberAt(atMs: number): number {
    return Math.round((atMs - this.startMs) / FRAME_INTERVAL_MS);
  }

  /** Sends one frame of every flow, after the events from `firstMs` to `lastMs` have been applied. */
  private sendFrames(firstMs: number, lastMs: number): void {
    for (const flow of this.flows) learnGatewayAddress(flow, firstMs - EPSILON_MS);
    for (const uplink of this.newUplinks.splice(0)) this.sendDummyMulticasts(uplink, lastMs + EPSILON_MS);
    const firstHops = new Map<VlanVertex, (Hop | undefined)[]>();
    let brokenFlows = this.flows.filter((flow) => {
      if (flow.works) this.checkPath(flow, firstMs);
      return !flow.works;
    });
    // An answer to one user can correct the stale entry that was stopping another, so repeat until no more flows
    // recover.
    for (let previousCount = Infinity; brokenFlows.length < previousCount;) {
      previousCount = brokenFlows.length;
      brokenFlows = brokenFlows.filter((flow) => {
        const goal = flow.target.vertex;
        const areBothAttached = isAttached(flow.user) && isAttached(flow.target);
        const path = areBothAttached
          ? pathOf(
              flow.user.vertex,
              goal,
              getOrCreate(firstHops, goal, () => firstHopsTo(goal, forwards)),
            )
          : null;
        return !this.tryToRecover(flow, path, firstMs, lastMs);
      });
      if (!brokenFlows.some(({ staleEntry }) => staleEntry)) break;
    }
    this.isAnyFlowBroken = brokenFlows.length > 0;
  }

  /** Starts an interruption if anything on a working flow's path has closed since `sinceMs`, even briefly. */
  private checkPath(flow: Flow, sinceMs: number): void {
    let closedMs = Infinity;
    const noteClosing = (openable: Openable | null): void => {
      if (openable && openable.closedMs >= sinceMs) closedMs = Math.min(closedMs, openable.closedMs);
    };
    for (const { vertex, port, end } of [flow.user, flow.target]) [vertex.power, port, end].forEach(noteClosing);
    let cablesCarryFlow = !flow.target.end?.isSilent;
    for (const hop of flow.path) {
      noteClosing(hop.exitPort);
      noteClosing(hop.entryPort);
      cablesCarryFlow &&= carries(hop, flow) && hop.reverse !== null && carries(hop.reverse, flow);
    }
    if (closedMs === Infinity && cablesCarryFlow) return;
    const { domain } = flow.user.vertex;
    if (domain.hasBranchingHub) this.uncertainDomains.add(domain);
    flow.works = false;
    flow.interruptions.push({ fromMs: cablesCarryFlow ? closedMs : sinceMs, toMs: null });
  }

  /** Tries to get a frame of a broken flow through, and its answer back. Returns whether the flow works again. */
  private tryToRecover(flow: Flow, path: Hop[] | null, firstMs: number, lastMs: number): boolean {
    const previousStaleEntry = flow.staleEntry;
    [flow.path, flow.staleEntry] = [[], null];
    if (!path) return false;
    // The wrong address entry that was the last to go away, and when it went.
    let correction: { hop: Hop; atMs: number } | null = previousStaleEntry && {
      hop: previousStaleEntry.hop,
      atMs: lastMs,
    };
    for (const hop of path) {
      const entry = flow.target.addressEntries.get(hop.from);
      if (entry && entry.hop !== hop && isCurrent(entry, lastMs)) {
        flow.staleEntry = entry;
        return false;
      }
      const flushedMs = entry && entry.hop !== hop ? (entry.hop.exitPort?.flushedMs ?? -Infinity) : -Infinity;
      if (entry && flushedMs >= firstMs && flushedMs > (correction?.atMs ?? -Infinity))
        correction = { hop: entry.hop, atMs: flushedMs };
      if (!carries(hop, flow)) return false;
    }
    // The reply travels the path backwards, and teaches the gateway's address only to the bridges before the hop that
    // drops it.
    const answerLostAt = path.findLastIndex(
      (hop) => !hop.reverse || hop.reverse.to !== hop.from || !carries(hop.reverse, flow),
    );
    flow.path = path.slice(answerLostAt + 1);
    learnGatewayAddress(flow, lastMs + EPSILON_MS);
    if (answerLostAt >= 0) return false;
    flow.works = true;
    const interruption = flow.interruptions.at(-1);
    if (interruption?.toMs === null) endInterruption(interruption, flow, correction, firstMs);
    return true;
  }

  /**
   * Models UplinkFast's dummy multicasts: the bridge floods a frame with the source address of each host downstream of
   * it.
   */
  private sendDummyMulticasts(uplink: Openable, atMs: number): void {
    const targets = new Set(this.flows.map(({ target }) => target));
    for (const first of this.graph.hopsAt(uplink)) {
      if (first.exitPort !== uplink || !this.uplinkFastBridges.has(first.from.node) || !forwards(first)) continue;
      for (const { vertex, addressEntries } of targets) {
        const entry = addressEntries.get(first.from);
        const isBelow = entry && isCurrent(entry, atMs) && entry.hop.exitPort?.status?.role === 'designated';
        if (vertex !== first.from && !isBelow) continue;
        this.uncertainDomains.add(vertex.domain);
        const flood = new Set([first]);
        for (const hop of flood) {
          if (hop.reverse && hop.to.ageing) addressEntries.set(hop.to, { hop: hop.reverse, seenMs: atMs });
          for (const next of hop.to.hopsOut) if (next !== hop.reverse && forwards(next)) flood.add(next);
        }
      }
    }
  }
}

/** Whether frames can pass between a host and its bridge. */
export function isAttached({ vertex, port, end }: Attachment): boolean {
  return vertex.power.isOpen && port?.isOpen !== false && (end === null || (end.isOpen && !end.isSilent));
}

/**
 * Whether a hop carries this flow's frames. A port channel sends all frames between two addresses over the same member,
 * chosen from those that have carrier.
 */
export function carries({ cables }: Hop, { mac, target }: Pick<Flow, 'mac' | 'target'>): boolean {
  const liveCables = cables.length === 1 ? cables : cables.filter(({ sender }) => sender.isOpen);
  const cable = liveCables[((mac ^ target.mac) >>> 0) % liveCables.length];
  return cable !== undefined && cable.sender.isOpen && cable.receiver.isOpen && !cable.sender.isSilent;
}

/** Makes each bridge on the reply path learn or refresh its entry for the gateway, as a reply at `seenMs` would. */
function learnGatewayAddress({ path, target: { addressEntries } }: Flow, seenMs: number): void {
  for (const hop of path) {
    const entry = addressEntries.get(hop.from);
    if (entry?.hop === hop) entry.seenMs = seenMs;
    else if (hop.from.ageing) addressEntries.set(hop.from, { hop, seenMs });
  }
}

/** Whether an address entry is still in its table: it has not aged out, been flushed, or lost its port's carrier. */
function isCurrent({ hop, seenMs }: { hop: Hop; seenMs: number }, nowMs: number): boolean {
  const { ageing } = hop.from;
  if (!ageing || seenMs <= ageing.removedBeforeMs || nowMs - seenMs >= ageing.currentMs) return false;
  const hasLostCarrier = hop.cables.every(({ sender }) => !sender.isOpen || sender.openedMs > seenMs);
  return !hasLostCarrier && seenMs > (hop.exitPort?.flushedMs ?? -Infinity);
}

/**
 * Ends an interruption at the time of the last change that was needed for frames to get through, and records that
 * change.
 */
function endInterruption(
  interruption: Interruption,
  flow: Flow,
  correction: { hop: Hop; atMs: number } | null,
  firstMs: number,
): void {
  let last: GraphPort | null = null;
  for (const port of [
    flow.user.port,
    flow.target.port,
    ...flow.path.flatMap(({ exitPort, entryPort }) => [exitPort, entryPort]),
  ]) {
    if (port && port.openedMs > (last?.openedMs ?? interruption.fromMs - EPSILON_MS)) last = port;
  }
  interruption.toMs = Math.max(interruption.fromMs, firstMs, last?.openedMs ?? firstMs, correction?.atMs ?? firstMs);
  if (last) interruption.openedPort = { treePort: last.treePort, atMs: last.openedMs };
  if (!correction || correction.atMs <= (last?.openedMs ?? -Infinity)) return;
  interruption.staleEntry = {
    where: correction.hop.fromEnd.text,
    wasFlushed: (correction.hop.exitPort?.flushedMs ?? -Infinity) >= firstMs,
  };
}
