import { type Clock, Random } from '@stplab/clock';
import { type EndSetting, LinkEnd, type OpenTunnel, type SocketAddress } from '@stplab/link';
import { isProtocolFrame } from '@stplab/wire';
import type { Device, Jack } from './device.ts';
import type { EndId, EndSpec, NodeSpec } from './messages.ts';
import type { Outbox } from './outbox.ts';

const STORM_NOTICE_EVERY_MS = 500;

/** A node's link ends: wiring them, setting their faults, and reporting what happens on them. */
export class JackPanel {
  readonly jacks: Jack[];
  readonly wired = new Set<EndId>();
  device: Device | null = null;
  private readonly byEnd: Map<EndId, Jack>;
  private nextStormNoticeMs = 0;

  constructor(
    private readonly spec: NodeSpec,
    private readonly clock: Clock,
    private readonly outbox: Outbox,
    private readonly openTunnel: OpenTunnel,
  ) {
    this.jacks = spec.ends.map((end) => this.createJack(end));
    this.byEnd = new Map(this.jacks.map((jack) => [jack.end, jack]));
  }

  async open(end: EndId): Promise<number> {
    const { line, tunnel } = this.jack(end);
    this.wired.delete(end);
    line.tunnel?.close();
    line.tunnel = null;
    line.tunnel = await this.openTunnel(tunnel, line.receive, end);
    if (tunnel.kind === 'external') this.wired.add(end);
    return line.tunnel.port;
  }

  async connect(end: EndId, peer: SocketAddress): Promise<void> {
    await this.jack(end).line.tunnel?.connect(peer);
    this.wired.add(end);
  }

  /** Returns when the settings took effect. */
  set(settings: readonly (EndSetting & { end: EndId })[]): number {
    const jacks = settings.map(({ end }) => this.jack(end));
    return this.change(jacks, ({ line }, index) => {
      const setting = settings[index];
      if (setting) line.set(setting);
    });
  }

  restate(): void {
    for (const jack of this.jacks) this.report(jack, this.clock.now());
  }

  close(): void {
    for (const { line } of this.jacks) line.close();
  }

  private change(jacks: readonly Jack[], apply: (jack: Jack, index: number) => void): number {
    const atMs = this.clock.now();
    jacks.forEach((jack, index) => {
      const { line } = jack;
      const [wasUp, wasSilent] = [line.carrier === 'up', line.silent];
      apply(jack, index);
      if (wasUp !== (line.carrier === 'up') || wasSilent !== line.silent) this.report(jack, atMs);
    });
    this.device?.carrierChanged?.();
    return atMs;
  }

  private report({ end, line, tunnel }: Jack, atMs: number): void {
    if (tunnel.kind === 'external') return;
    this.outbox.event({ type: 'link', end, up: line.carrier === 'up', silent: line.silent }, atMs);
  }

  private jack(end: EndId): Jack {
    const jack = this.byEnd.get(end);
    if (!jack) throw new RangeError(`there is no link end ${end} here`);
    return jack;
  }

  private createJack(spec: EndSpec): Jack {
    const { clock, outbox } = this;
    const { seed } = this.spec;
    // What goes out of the lab was captured on the link that brought it here.
    const capture = spec.tunnel.kind === 'external' ? 'none' : this.spec.capture;
    const { end } = spec;
    const line = new LinkEnd(clock, new Random(seed).fork(`end ${end}`), {
      // Ends that were armed together rise together.
      wake: () =>
        this.change(
          this.jacks.filter((other) => other.line.carrier === 'armed'),
          (armed) => (armed.line.carrier = 'up'),
        ),
      receive: (packet) => this.device?.receive(jack, packet),
      sent: (frame) => {
        if (capture === 'all' || (capture === 'bpdu' && isProtocolFrame(frame))) {
          outbox.frame({ end, atMs: clock.now(), frame });
        }
      },
      circling: () => {
        if (clock.now() < this.nextStormNoticeMs) return;
        this.nextStormNoticeMs = clock.now() + STORM_NOTICE_EVERY_MS;
        outbox.event({ type: 'storm', end });
      },
    });
    const jack = { ...spec, line };
    return jack;
  }
}
