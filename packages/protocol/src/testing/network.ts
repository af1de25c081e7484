import { decodeProtocolFrame, isProtocolFrame, type ProtocolFrame } from '@stplab/wire';
import { createSpanningTree, type ProtocolEvent, type Station } from '../index.ts';
import type { SpanningTree } from '../spanning-tree.ts';
import { bridgeConfig, type BridgeSpec } from './configs.ts';
import { type End, split, Wiring } from './wiring.ts';

const HOP_MS = 0.125;

export class TestBridge {
  readonly events: (ProtocolEvent & { atS: number })[] = [];
  readonly sent: { atS: number; port: number; bytes: Uint8Array }[] = [];
  readonly flushes: { atS: number; tree: number; port: number }[] = [];
  readonly ageing: { atS: number; ageingS: number | null }[] = [];
  readonly protocol: SpanningTree;
  stations: Station[] = [];

  constructor(
    readonly name: string,
    readonly numbers: number[],
    private spec: BridgeSpec & { mac: number },
    network: Network,
  ) {
    const { clock } = network;
    this.protocol = createSpanningTree(bridgeConfig(numbers, spec), {
      clock,
      send: (port, bytes) => {
        this.sent.push({ atS: network.nowS, port, bytes });
        network.carry(`${name}:${port}`, bytes);
      },
      report: (event) => this.events.push({ ...event, atS: network.nowS }),
      flush: (tree, port) => this.flushes.push({ atS: network.nowS, tree, port }),
      setFastAgeing: (_, ageingS) => this.ageing.push({ atS: network.nowS, ageingS }),
      stations: (tree) => this.stations.filter(({ vlan }) => tree === 0 || vlan === tree),
    });
  }

  /** Reconfigures the bridge, replacing the settings that `spec` has. */
  set(spec: BridgeSpec) {
    this.spec = { ...this.spec, ...spec };
    this.protocol.reconfigure(bridgeConfig(this.numbers, this.spec));
  }

  tree(tree = 0) {
    return this.protocol.status().trees[tree]!;
  }

  /** Returns a port's role, its state and what blocks it, as one string. */
  port(port: number, tree = 0) {
    const { role, state, blockedBy } = this.tree(tree).ports[port]!;
    return [role, state, blockedBy].filter(Boolean).join(' ');
  }

  /** A port's changes from `sinceS` on, as [seconds since then, state, cause]. */
  history(port: number, sinceS = 0, tree = 0) {
    return this.events.flatMap((event) =>
      event.type === 'port' && event.port === port && event.tree === tree && event.atS >= sinceS
        ? [[Math.round((event.atS - sinceS) * 10) / 10, event.state, event.cause]]
        : [],
    );
  }

  notes(sinceS = 0) {
    return this.events.flatMap((event) =>
      event.type === 'note' && event.atS >= sinceS ? [`${event.port} ${event.note}`] : [],
    );
  }

  frames(port: number, sinceS = 0): any[] {
    return this.sent
      .filter((sent) => sent.port === port && sent.atS >= sinceS && isProtocolFrame(sent.bytes))
      .map(({ atS, bytes }) => ({ atS, ...(decodeProtocolFrame(bytes) as ProtocolFrame) }));
  }
}

/**
 * A test network of bridges that run only their spanning tree protocol. It forwards no data, but floods the BPDUs for
 * which a bridge's `receive` returns `relay`.
 */
export class Network extends Wiring {
  readonly bridges: Record<string, TestBridge> = {};
  override delayMs = () => HOP_MS;

  constructor(bridges: Record<string, BridgeSpec>, links: string[], defaults: BridgeSpec = {}) {
    super(Object.keys(bridges), links);
    Object.entries(bridges).forEach(([name, spec], index) => {
      const mac = 0x020000000100 + index * 0x100;
      this.bridges[name] = new TestBridge(name, this.portsOf(name), { mac, ...defaults, ...spec }, this);
    });
    this.setCarrier(this.links.flat(), true);
  }

  get nowS() {
    return this.clock.now() / 1000;
  }

  run(durationS: number) {
    this.clock.advance(durationS * 1000);
    return this;
  }

  /** Cuts or restores a link, and returns the current time in seconds. */
  setLink(end: End, up: boolean) {
    this.setCarrier(this.cable(end), up);
    return this.nowS;
  }

  carry(from: End, bytes: Uint8Array) {
    if (isProtocolFrame(bytes)) this.propagate(from, (end) => this.arrive(end, bytes));
  }

  protected carrierChanged(name: string, ports: number[], up: boolean) {
    this.bridges[name].protocol.setLinks(ports.map((port) => ({ port, up })));
  }

  private arrive(end: End, bytes: Uint8Array) {
    const [name, port] = split(end);
    const bridge = this.bridges[name];
    if (bridge.protocol.receive(port, bytes) !== 'relay') return;
    const forwards = (number: number) => (bridge.tree()?.ports[number].state ?? 'forwarding') === 'forwarding';
    if (!forwards(port)) return;
    for (const exit of bridge.numbers) if (exit !== port && forwards(exit)) this.carry(`${name}:${exit}`, bytes);
  }
}

/**
 * Returns a triangle that has run until it is at rest. `r` is the root, `b:2` is blocked, and port 3 of each bridge
 * leads to a host.
 */
export function triangle(specs: Record<string, BridgeSpec> = {}, defaults: BridgeSpec = {}) {
  const segments = ['r:1 a:1', 'r:2 b:1', 'a:2 b:2', 'r:3', 'a:3', 'b:3'];
  const network = new Network({ r: {}, a: {}, b: {}, ...specs }, segments, defaults).run(81.25);
  const { r, a, b } = network.bridges;
  return { network, r: r!, a: a!, b: b! };
}
