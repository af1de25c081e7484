import { Random, VirtualClock } from '@stplab/clock';
import { fixedHopMs, type LinkEnd, type Packet, PacketSource, type Tunnel } from '@stplab/link';
import { endId, farEnd, type LabEvent, labDelaysMs, labTimes } from '@stplab/measure';
import { Bridge, type EndSpec, Hub, JackPanel, type NodeEvent, Outbox } from '@stplab/node';
import { healthy, type Lab, type Link, linksOf, nodeOf, type Side } from '@stplab/topology';
import { FIRST_SPARE_PORT, type Slice, type SparePort } from './slice.ts';

/** As long as a node holds its events back, and so as long as a port that BPDU guard shut keeps its neighbour's carrier. */
const GUARD_NOTICE_MS = 30;
/** As in any run: a count to infinity, a full reconvergence and the stillness that proves it. */
const TIMEOUT_IN_SETTLING_TIMES = 4;

/** Hands a node's events on at once, in place of batching them. */
class DirectOutbox extends Outbox {
  constructor(
    private readonly now: VirtualClock,
    private readonly take: (event: NodeEvent, atMs: number) => void,
  ) {
    super(now, () => {});
  }

  override event(event: NodeEvent, atMs = this.now.now()): void {
    this.take(event, atMs);
  }
}

/**
 * The real bridges and hubs of a slice, wired to each other with no orchestrator between and no hosts' traffic. All
 * its state is in plain objects, so a `Snapshot` of it can be put back.
 */
export class SliceNetwork {
  readonly clock = new VirtualClock();
  private events: LabEvent[] = [];
  private readonly lab: Lab;
  private readonly packets = new PacketSource(new Random(0));
  private readonly panels = new Map<string, JackPanel>();
  private readonly lines = new Map<number, LinkEnd>();
  private readonly bridges = new Map<string, Bridge>();
  private readonly cutLinks = new Set<number>();
  private readonly silentEnds = new Set<number>();
  /** The ends that BPDU guard has shut. */
  private readonly shutEnds = new Set<number>();
  private readonly sparePortsUp = new Set<SparePort>();
  private readonly last = { eventMs: 0, treeChangeMs: 0, portChangeMs: 0 };

  constructor(
    private readonly slice: Slice,
    private readonly seed: number,
  ) {
    this.lab = slice.lab;
    for (const { name } of [...this.lab.bridges, ...this.lab.hubs]) this.start(name);
    this.refresh(this.lab.links);
  }

  /** The events since the last call, in the order of time. */
  takeEvents(): LabEvent[] {
    const { events } = this;
    this.events = [];
    return events;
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

  /** A null `from` silences both directions. */
  silence(link: Link, from: Side | null): void {
    for (const side of [0, 1] as const) if ((from ?? side) === side) this.silentEnds.add(endId(link, side));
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
    this.events.push({ type: 'node', state: 'killed', node: name, atMs: this.clock.now() });
    this.refresh(this.linksAt(name));
  }

  restoreBridge(name: string): void {
    this.events.push({ type: 'node', state: 'running', node: name, atMs: this.clock.now() });
    this.start(name);
    this.refresh(this.linksAt(name));
    for (const spare of this.sparePortsUp) if (spare.bridge === name) this.raise(spare);
  }

  /** Runs until nothing but hellos can follow, and returns false if that time does not come. */
  settle(): boolean {
    const { clock, last } = this;
    const { helloMs, settleMs } = labTimes(this.lab);
    const roundMs = helloMs + 1000 * Math.ceil(labDelaysMs(healthy(this.lab)) / 2000);
    const startMs = clock.now();
    for (let wasIdle = false; clock.now() - startMs < TIMEOUT_IN_SETTLING_TIMES * settleMs;) {
      const sinceMs = clock.now();
      clock.advance(roundMs);
      // A timer may have run out unnoticed in the last round, so it takes two such rounds.
      const isIdle = this.hasOnlyHelloTimers(sinceMs);
      if (isIdle && wasIdle && last.eventMs < sinceMs) return true;
      wasIdle = isIdle;
      // A notification that is never acknowledged goes on for ever, and changes nothing.
      if (clock.now() - Math.max(startMs, last.treeChangeMs) >= 2 * settleMs) return true;
    }
    return clock.now() - Math.max(startMs, last.portChangeMs) >= settleMs;
  }

  private hasOnlyHelloTimers(sinceMs: number): boolean {
    for (const bridge of this.bridges.values()) {
      if (bridge.oldestTimerMs() < sinceMs || !bridge.isAtRest()) return false;
    }
    return true;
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
    const outbox = new DirectOutbox(clock, (event, atMs) => this.record(name, event, atMs));
    const spec = { name, device: { kind: 'hub' }, ends, capture: 'none', seed } as const;
    const panel = new JackPanel(spec, clock, outbox, () => Promise.reject(new Error('these ends are wired by hand')));
    for (const [index, { link, side }] of cables.entries()) {
      const { end, line } = panel.jacks[index] ?? {};
      if (end === undefined || !line) continue;
      line.tunnel = this.tunnelFrom(end, fixedHopMs(seed, link.ends[side]));
      this.lines.set(end, line);
      this.shutEnds.delete(end);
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
      send(packet: Packet) {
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
        if (!isLit) this.shutEnds.delete(end);
        if (!panel) continue;
        const carrier = isLit && !this.shutEnds.has(farEnd(end)) ? 'up' : 'down';
        const own = settings.get(panel) ?? [];
        own.push({ end, carrier, silent: this.silentEnds.has(end), impairments: link.impairments });
        settings.set(panel, own);
      }
    }
    for (const [panel, own] of settings) panel.set(own);
  }

  private record(node: string, event: NodeEvent, atMs: number): void {
    if (event.type === 'configured' || event.type === 'storm') return;
    if ('port' in event ? event.port >= FIRST_SPARE_PORT : 'end' in event && event.end < 0) return;
    this.events.push({ atMs, node, ...event });
    this.last.eventMs = atMs;
    if (event.type === 'root' || event.type === 'port') this.last.treeChangeMs = atMs;
    if (event.type !== 'port') return;
    this.last.portChangeMs = atMs;
    if (event.blockedBy === 'bpdu-guard') this.clock.at(atMs + GUARD_NOTICE_MS, () => this.shut(node, event.port));
  }

  private shut(node: string, port: number): void {
    const members = linksOf(this.lab, node).filter(({ link, side }) => link.ends[side].port === port);
    for (const { link, side } of members) this.shutEnds.add(endId(link, side));
    this.refresh(members.map(({ link }) => link));
  }

  private linksAt(name: string): Link[] {
    return linksOf(this.lab, name).map(({ link }) => link);
  }

  private spareEnd({ number }: SparePort): number {
    return -number;
  }
}
