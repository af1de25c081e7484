import { Random, VirtualClock } from '@stplab/clock';
import { fixedHopMs, type LinkEnd, type Packet, PacketSource, type Tunnel } from '@stplab/link';
import { endId, farEnd, labDelaysMs, type LabEvent, labTimes } from '@stplab/measure';
import {
  Bridge,
  type EndSpec,
  type ErrDisableChange,
  Hub,
  isClassic,
  JackPanel,
  type NodeEvent,
  Outbox,
} from '@stplab/node';
import { healthy, type Lab, type Link, linksOf, nodeOf } from '@stplab/topology';
import { FIRST_SPARE_PORT, type Slice, type SparePort } from './slice.ts';

/** In a run, a node's reports wait this long, so the neighbour of an err-disabled port keeps carrier for this long. */
const ERR_DISABLE_NOTICE_MS = 30;
/** As in any run: a count to infinity, a full reconvergence and the stillness that proves it. */
const TIMEOUT_IN_SETTLING_TIMES = 4;
/** The handshakes that follow a change are over within this time, unless something holds them back. */
const SAME_MOMENT_MS = 10;

/** Hands a node's events on at once, in place of batching them. */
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
 * The real bridges and hubs of a slice, wired to each other with no orchestrator between and no hosts' traffic. All
 * its state is in plain objects, so a `Snapshot` of it can be put back.
 */
export class SliceNetwork {
  private readonly clock = new VirtualClock();
  /** How much time has been passed over. The clock itself stands still for that. */
  private skippedMs = 0;
  /** Of the frames that were sent in this round, and when in the round. */
  private checksum = 0;
  private readonly roundMs: number;
  private readonly events: LabEvent[] = [];
  private readonly lab: Lab;
  private readonly packets = new PacketSource(new Random(0));
  private readonly panels = new Map<string, JackPanel>();
  private readonly lines = new Map<number, LinkEnd>();
  private readonly bridges = new Map<string, Bridge>();
  private readonly cutLinks = new Set<number>();
  private readonly silentEnds = new Set<number>();
  private readonly errDisabledEnds = new Set<number>();
  private readonly sparePortsUp = new Set<SparePort>();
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

  /** The events since the last call, in the order of time. */
  takeEvents(): LabEvent[] {
    return this.events.splice(0);
  }

  raise(spare: SparePort): void {
    this.sparePortsUp.add(spare);
    const end = this.spareEnd(spare);
    this.panels.get(spare.bridge)?.set([{ end, carrier: 'up', silent: false, impairments: {} }]);
  }

  cut(link: Link): void {
    this.cutLinks.add(link.index);
    this.refresh([link]);
  }

  /** Drops the frames that each side sends, if `silent` is true for that side. */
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
    this.panels.get(name)?.close();
    this.bridges.delete(name);
    this.panels.delete(name);
    this.events.push({ type: 'node', state: 'killed', node: name, atMs: this.nowMs });
    this.refresh(this.linksAt(name));
  }

  restoreBridge(name: string): void {
    this.events.push({ type: 'node', state: 'running', node: name, atMs: this.nowMs });
    this.start(name);
    this.refresh(this.linksAt(name));
    for (const spare of this.sparePortsUp) if (spare.bridge === name) this.raise(spare);
  }

  /** Runs to a time, with no hello passed over. */
  runUntil(timeMs: number): void {
    this.clock.advanceTo(timeMs - this.skippedMs);
  }

  /**
   * Runs until nothing but hellos can follow, or until `isEnough` holds after a round in which no port changed. Returns
   * false if neither comes to pass.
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
      if (last.treeChangeMs <= sinceMs + SAME_MOMENT_MS && isEnough()) return true;
      const timers = [...this.bridges.values()].flatMap((bridge) => bridge.timers());
      const dueMs = timers.reduce((first, each) => Math.min(first, each.nextDueMs(clockSinceMs)), Infinity);
      const isIdle = dueMs === Infinity && [...this.bridges.values()].every((bridge) => bridge.isAtRest());
      const isQuiet = last.eventMs < sinceMs;
      // A timer may have run out unnoticed in the last round, so it takes two such rounds.
      if (isIdle && wasIdle && isQuiet) return true;
      // A notification that is never acknowledged goes on for ever, and changes nothing.
      if (this.nowMs - Math.max(startMs, last.treeChangeMs) >= 2 * settleMs) return true;
      // A round that only repeated the one before will go on repeating until an old timer runs out.
      const spareMs = roundMs * (Math.ceil((dueMs - clock.now()) / roundMs) - 1);
      if (
        isQuiet &&
        this.checksum === checksumBefore &&
        spareMs > 0 &&
        spareMs < Infinity &&
        this.areHoldCountsDown()
      ) {
        for (const each of timers) each.bringForward(clockSinceMs, spareMs);
        this.skippedMs += spareMs;
      }
      [wasIdle, checksumBefore] = [isIdle, this.checksum];
    }
    return this.nowMs - Math.max(startMs, last.portChangeMs) >= settleMs;
  }

  /** A rapid port's transmit count falls with time, and has no timer to bring forward. */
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
      ...this.slice.sparePorts
        .filter(({ bridge }) => bridge === name)
        .map((spare) => ({ end: this.spareEnd(spare), port: spare.number, tunnel })),
    ];
    const outbox = new DirectOutbox(
      clock,
      (event) => this.record(name, event),
      (change) => clock.at(clock.now() + ERR_DISABLE_NOTICE_MS, () => this.followErrDisable(name, change)),
    );
    const spec = { name, device: { kind: 'hub' }, ends, capture: 'none', seed } as const;
    const panel = new JackPanel(spec, clock, outbox, () => Promise.reject(new Error('these ends are wired by hand')));
    for (const [index, { link, side }] of cables.entries()) {
      const { end, line } = panel.jacks[index] ?? {};
      if (end === undefined || !line) continue;
      line.tunnel = this.tunnelFrom(end, fixedHopMs(seed, link.ends[side]));
      this.lines.set(end, line);
      this.errDisabledEnds.delete(end);
    }
    this.panels.set(name, panel);
    if (node.kind !== 'bridge') return void (panel.device = new Hub(panel.jacks));
    const bridge = new Bridge(node.config, { clock, packets, outbox, jacks: panel.jacks, reportsEveryFlush: true });
    this.bridges.set(name, (panel.device = bridge));
  }

  private tunnelFrom(end: number, hopMs: number): Tunnel {
    const { clock, lines } = this;
    return {
      port: end,
      connect: () => Promise.resolve(),
      close() {},
      send: (packet: Packet) => {
        let hash = end + Math.floor((clock.now() % this.roundMs) * 2 ** 16);
        for (const byte of packet.frame) hash = (Math.imul(hash, 31) + byte) | 0;
        this.checksum = (this.checksum + Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d)) | 0;
        const far = lines.get(farEnd(end));
        if (far) clock.at(clock.now() + hopMs, () => far.receive(packet));
        return true;
      },
    };
  }

  /** Gives the ends of these links the carrier and the silence that the faults in force call for. */
  private refresh(links: readonly Link[]): void {
    const settings = new Map<JackPanel, Parameters<JackPanel['set']>[0][number][]>();
    for (const link of links) {
      const isDead = link.ends.some(({ node }) => nodeOf(this.lab, node).kind === 'bridge' && !this.bridges.has(node));
      const isLit = !isDead && !this.cutLinks.has(link.index);
      for (const side of [0, 1] as const) {
        const [end, panel] = [endId(link, side), this.panels.get(link.ends[side].node)];
        if (!isLit) this.errDisabledEnds.delete(end);
        if (!panel) continue;
        const carrier = isLit && !this.errDisabledEnds.has(farEnd(end)) ? 'up' : 'down';
        const own = settings.get(panel) ?? [];
        own.push({ end, carrier, silent: this.silentEnds.has(end), impairments: link.impairments });
        settings.set(panel, own);
      }
    }
    for (const [panel, own] of settings) panel.set(own);
  }

  private record(node: string, event: NodeEvent): void {
    const atMs = this.nowMs;
    if (event.type === 'configured' || event.type === 'storm') return;
    if ('port' in event ? event.port >= FIRST_SPARE_PORT : 'end' in event && event.end < 0) return;
    this.events.push({ atMs, node, ...event });
    this.last.eventMs = atMs;
    if (event.type === 'root') this.last.treeChangeMs = atMs;
    if (event.type !== 'port') return;
    // A disputed port goes from discarding to learning and back for ever. As in a run, that counts as no change.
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

  private spareEnd({ number }: SparePort): number {
    return -number;
  }
}
