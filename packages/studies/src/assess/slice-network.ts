import { Random, VirtualClock } from '@stplab/clock';
import { fixedHopMs, type LinkEnd, type Packet, PacketSource, type Tunnel } from '@stplab/link';
import { endId, farEnd, labDelaysMs, type LabEvent, labTimes } from '@stplab/measure';
import {
  Bridge,
  type EndSpec,
  type ErrDisableChange,
  Hub,
  isClassic,
  type NodeEvent,
  Outbox,
  PhysicalPorts,
} from '@stplab/node';
import { healthy, type Lab, type Link, linksOf, nodeOf } from '@stplab/topology';
import { FIRST_PROXY_PORT, type ProxyEdgePort, type Slice } from './slice.ts';

/** In a run, a node's reports wait this long, so the neighbour of an err-disabled port keeps carrier for this long. */
const ERR_DISABLE_NOTICE_MS = 30;
/**
 * The timeout, in multiples of `LabTimes.settleMs`. As in a normal run, it allows for a count to infinity, a full
 * reconvergence, and the quiet period that confirms it.
 */
const TIMEOUT_IN_SETTLING_TIMES = 4;
/** The handshakes that follow a change finish within this time, unless something delays them. */
const HANDSHAKE_MS = 10;

/** An outbox that passes a node's events on immediately instead of batching them. */
class DirectOutbox extends Outbox {
  constructor(
    clock: VirtualClock,
    private readonly take: (event: NodeEvent) => void,
    private readonly takeErrDisable: (change: ErrDisableChange) => void,
  ) {
    super(clock, () => {});
  }

  override event(event: NodeEvent): void {
    this.take(event);
  }

  override errDisable(change: ErrDisableChange): void {
    this.takeErrDisable(change);
  }
}

/**
 * Simulates the bridges and hubs of a slice with the real node code, wired directly to each other, with no orchestrator
 * and no host traffic. All of its state is in plain objects, so a `Snapshot` can restore it.
 */
export class SliceNetwork {
  private readonly clock = new VirtualClock();
  /** The total time that has been skipped. The virtual clock does not advance during a skip. */
  private skippedMs = 0;
  /** A checksum of the frames sent in the current round, and of their times within the round. */
  private checksum = 0;
  /** The length of a round: a whole number of hello periods, long enough for a frame to cross the slowest path. */
  private readonly roundMs: number;
  private readonly events: LabEvent[] = [];
  private readonly lab: Lab;
  private readonly packets = new PacketSource(new Random(0));
  private readonly portsByNode = new Map<string, PhysicalPorts>();
  private readonly linkEnds = new Map<number, LinkEnd>();
  private readonly bridges = new Map<string, Bridge>();
  private readonly cutLinks = new Set<number>();
  private readonly silentEnds = new Set<number>();
  private readonly errDisabledEnds = new Set<number>();
  private readonly proxyPortsUp = new Set<ProxyEdgePort>();
  private readonly learning = new Set<string>();
  private readonly last = { eventMs: 0, treeChangeMs: 0, portChangeMs: 0 };

  constructor(
    private readonly slice: Slice,
    private readonly seed: number,
    periodMs: number,
  ) {
    this.lab = slice.lab;
    this.roundMs = periodMs * (1 + Math.ceil(labDelaysMs(healthy(this.lab)) / 2 / periodMs));
    for (const { name } of [...this.lab.bridges, ...this.lab.hubs]) this.start(name);
    this.refresh(this.lab.links);
  }

  get nowMs(): number {
    return this.clock.now() + this.skippedMs;
  }

  /** Returns and clears the events since the last call, sorted by time. */
  takeEvents(): LabEvent[] {
    return this.events.splice(0);
  }

  /** Brings up the carrier of a proxy edge port. */
  bringUp(proxy: ProxyEdgePort): void {
    this.proxyPortsUp.add(proxy);
    const end = this.proxyEnd(proxy);
    this.portsByNode.get(proxy.bridge)?.set([{ end, carrier: 'up', silent: false, impairments: {} }]);
  }

  cut(link: Link): void {
    this.cutLinks.add(link.index);
    this.refresh([link]);
  }

  /** Drops the frames that a side sends, for each side for which `silent` is true. */
  silence(link: Link, silent: [boolean, boolean]): void {
    for (const side of [0, 1] as const) if (silent[side]) this.silentEnds.add(endId(link, side));
    this.refresh([link]);
  }

  restoreLink(link: Link): void {
    this.cutLinks.delete(link.index);
    for (const side of [0, 1] as const) this.silentEnds.delete(endId(link, side));
    this.refresh([link]);
  }

  kill(name: string): void {
    this.bridges.get(name)?.stop();
    this.portsByNode.get(name)?.close();
    this.bridges.delete(name);
    this.portsByNode.delete(name);
    this.events.push({ type: 'node', state: 'killed', node: name, atMs: this.nowMs });
    this.refresh(this.linksAt(name));
  }

  restoreBridge(name: string): void {
    this.events.push({ type: 'node', state: 'running', node: name, atMs: this.nowMs });
    this.start(name);
    this.refresh(this.linksAt(name));
    for (const proxy of this.proxyPortsUp) if (proxy.bridge === name) this.bringUp(proxy);
  }

  /** Runs until `timeMs` without skipping any hellos. */
  runUntil(timeMs: number): void {
    this.clock.advanceTo(timeMs - this.skippedMs);
  }

  /**
   * Runs until the network is stable, so that only hellos can follow. It stops earlier if `isEnough` returns true after
   * a round in which no port changed. Returns false if neither happens before the timeout.
   */
  settle(isEnough = (): boolean => false): boolean {
    const { clock, last, roundMs } = this;
    const { settleMs } = labTimes(this.lab);
    const startMs = this.nowMs;
    let [wasIdle, checksumBefore] = [false, NaN];
    while (this.nowMs - startMs < TIMEOUT_IN_SETTLING_TIMES * settleMs) {
      const [sinceMs, clockSinceMs] = [this.nowMs, clock.now()];
      this.checksum = 0;
      clock.advance(roundMs);
      if (last.treeChangeMs <= sinceMs + HANDSHAKE_MS && isEnough()) return true;
      const timers = [...this.bridges.values()].flatMap((bridge) => bridge.timers());
      const dueMs = timers.reduce((first, each) => Math.min(first, each.nextDueMs(clockSinceMs)), Infinity);
      const isIdle = dueMs === Infinity && [...this.bridges.values()].every((bridge) => bridge.isAtRest());
      const isQuiet = last.eventMs < sinceMs;
      // A timer may have expired in the last round without visible effect yet, so wait for two idle rounds in a row.
      if (isIdle && wasIdle && isQuiet) return true;
      // A topology change notification that is never acknowledged is repeated for ever, but changes nothing.
      if (this.nowMs - Math.max(startMs, last.treeChangeMs) >= 2 * settleMs) return true;
      // A round that exactly repeated the previous one will keep repeating until an older timer expires, so skip to
      // that time.
      const skippableMs = roundMs * (Math.ceil((dueMs - clock.now()) / roundMs) - 1);
      if (
        isQuiet &&
        this.checksum === checksumBefore &&
        skippableMs > 0 &&
        skippableMs < Infinity &&
        this.areHoldCountsDown()
      ) {
        for (const each of timers) each.bringForward(clockSinceMs, skippableMs);
        this.skippedMs += skippableMs;
      }
      [wasIdle, checksumBefore] = [isIdle, this.checksum];
    }
    return this.nowMs - Math.max(startMs, last.portChangeMs) >= settleMs;
  }

  /**
   * Whether the transmit counts of all RSTP and MSTP ports have drained. They fall with time and have no timer to bring
   * forward, so time must not be skipped before then.
   */
  private areHoldCountsDown(): boolean {
    return this.lab.bridges.every(
      ({ name, config }) => isClassic(config.protocol) || this.bridges.get(name)?.isAtRest() !== false,
    );
  }

  private start(name: string): void {
    const { clock, packets, lab, seed } = this;
    const node = nodeOf(lab, name);
    const tunnel = { kind: 'udp' } as const;
    const cables = linksOf(lab, name);
    const ends: EndSpec[] = [
      ...cables.map(({ link, side }) => ({ end: endId(link, side), port: link.ends[side].port, tunnel })),
      ...this.slice.proxyPorts
        .filter(({ bridge }) => bridge === name)
        .map((proxy) => ({ end: this.proxyEnd(proxy), port: proxy.number, tunnel })),
    ];
    const outbox = new DirectOutbox(
      clock,
      (event) => this.record(name, event),
      (change) => clock.at(clock.now() + ERR_DISABLE_NOTICE_MS, () => this.followErrDisable(name, change)),
    );
    const spec = { name, device: { kind: 'hub' }, ends, capture: 'none', seed } as const;
    const ports = new PhysicalPorts(spec, clock, outbox, () =>
      Promise.reject(new Error('these ends are wired by hand')),
    );
    for (const [index, { link, side }] of cables.entries()) {
      const { end, linkEnd } = ports.all[index] ?? {};
      if (end === undefined || !linkEnd) continue;
      linkEnd.tunnel = this.tunnelFrom(end, fixedHopMs(seed, link.ends[side]));
      this.linkEnds.set(end, linkEnd);
      this.errDisabledEnds.delete(end);
    }
    this.portsByNode.set(name, ports);
    if (node.kind !== 'bridge') return void (ports.device = new Hub(ports.all));
    const bridge = new Bridge(node.config, {
      clock,
      packets,
      outbox,
      physicalPorts: ports.all,
      reportsEveryFlush: true,
    });
    this.bridges.set(name, (ports.device = bridge));
  }

  private tunnelFrom(end: number, hopMs: number): Tunnel {
    const { clock, linkEnds } = this;
    return {
      port: end,
      connect: () => Promise.resolve(),
      close() {},
      send: (packet: Packet) => {
        let hash = end + Math.floor((clock.now() % this.roundMs) * 2 ** 16);
        for (const byte of packet.frame) hash = (Math.imul(hash, 31) + byte) | 0;
        this.checksum = (this.checksum + Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d)) | 0;
        const far = linkEnds.get(farEnd(end));
        if (far) clock.at(clock.now() + hopMs, () => far.receive(packet));
        return true;
      },
    };
  }

  /** Sets the carrier and the silence of these links' ends according to the current faults. */
  private refresh(links: readonly Link[]): void {
    const settings = new Map<PhysicalPorts, Parameters<PhysicalPorts['set']>[0][number][]>();
    for (const link of links) {
      const isDead = link.ends.some(({ node }) => nodeOf(this.lab, node).kind === 'bridge' && !this.bridges.has(node));
      const hasLinkCarrier = !isDead && !this.cutLinks.has(link.index);
      for (const side of [0, 1] as const) {
        const [end, ports] = [endId(link, side), this.portsByNode.get(link.ends[side].node)];
        if (!hasLinkCarrier) this.errDisabledEnds.delete(end);
        if (!ports) continue;
        const carrier = hasLinkCarrier && !this.errDisabledEnds.has(farEnd(end)) ? 'up' : 'down';
        const own = settings.get(ports) ?? [];
        own.push({ end, carrier, silent: this.silentEnds.has(end), impairments: link.impairments });
        settings.set(ports, own);
      }
    }
    for (const [ports, own] of settings) ports.set(own);
  }

  private record(node: string, event: NodeEvent): void {
    const atMs = this.nowMs;
    if (event.type === 'configured' || event.type === 'storm') return;
    if ('port' in event ? event.port >= FIRST_PROXY_PORT : 'end' in event && event.end < 0) return;
    this.events.push({ atMs, node, ...event });
    this.last.eventMs = atMs;
    if (event.type === 'root') this.last.treeChangeMs = atMs;
    if (event.type !== 'port') return;
    // A disputed port alternates between discarding and learning for ever. As in a normal run, that does not count as a
    // change.
    const key = `${node} ${event.tree} ${event.port}`;
    const wasLearning = this.learning.delete(key);
    if (event.state === 'learning') this.learning.add(key);
    else if (!wasLearning || event.state !== 'discarding') this.last.treeChangeMs = this.last.portChangeMs = atMs;
  }

  private followErrDisable(node: string, { ends, isErrDisabled }: ErrDisableChange): void {
    const members = linksOf(this.lab, node).filter(({ link, side }) => ends.includes(endId(link, side)));
    for (const end of ends) {
      if (isErrDisabled) this.errDisabledEnds.add(end);
      else this.errDisabledEnds.delete(end);
    }
    this.refresh(members.map(({ link }) => link));
  }

  private linksAt(name: string): Link[] {
    return linksOf(this.lab, name).map(({ link }) => link);
  }

  private proxyEnd({ number }: ProxyEdgePort): number {
    return -number;
  }
}
