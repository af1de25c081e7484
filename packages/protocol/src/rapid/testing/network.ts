import { decodeBpdu, encodeBpdu, type Bpdu } from '@stplab/wire';
import type { PortConfig } from '../../config.ts';
import type { EngineConfig } from '../../engine.ts';
import type { ProtocolEvent } from '../../events.ts';
import { bridgeConfig, type BridgeSpec } from '../../testing/configs.ts';
import { type End, split, Wiring } from '../../testing/wiring.ts';
import { createRapidEngine } from '../index.ts';

export type BridgeOptions = Omit<BridgeSpec, 'each'> & { tree?: number; everyPort?: Partial<PortConfig> };

/**
 * A test network of RSTP or MSTP bridges. Every BPDU is encoded and decoded on its way. MAC addresses rise in the order
 * of the bridges.
 */
export class Network extends Wiring {
  readonly engines: Record<string, ReturnType<typeof createRapidEngine>> = {};
  readonly configs: Record<string, EngineConfig> = {};
  readonly events: (ProtocolEvent & { bridge: string; atMs: number })[] = [];
  readonly sent: { from: End; atMs: number; bpdu: any }[] = [];
  readonly flushes: { end: End; tree: number }[] = [];
  /** Records each time that a port which started forwarding completed a loop. */
  readonly loops: { atMs: number; vlan: number; end: End }[] = [];
  private readonly forwarding = new Set<string>();

  constructor(bridges: Record<string, BridgeOptions>, links: string[], defaults: BridgeOptions = {}) {
    super(Object.keys(bridges), links);
    Object.entries(bridges).forEach(([name, options], index) => {
      this.configs[name] = this.configOf(name, index, { ...defaults, ...options }, defaults);
      this.boot(name);
    });
  }

  /** Brings up every link except those named, and advances the clock. */
  start(durationMs = 60_000, ...except: End[]): this {
    this.setCarrier(this.links.filter((link) => !link.some((end) => except.includes(end))).flat(), true);
    this.clock.advance(durationMs);
    return this;
  }

  /** Clears what has been recorded, runs the action, advances the clock, and returns the time of the action. */
  after(durationMs: number, act: () => void = () => undefined): number {
    this.events.length = this.sent.length = this.flushes.length = 0;
    const atMs = this.clock.now();
    act();
    this.clock.advance(durationMs);
    return atMs;
  }

  kill(name: string): void {
    const ends = this.endsOf(name).flatMap((end) => this.cable(end));
    this.setCarrier(ends, false);
    this.engines[name].stop();
  }

  revive(name: string): void {
    this.boot(name);
    const ends = this.endsOf(name).flatMap((end) => this.cable(end));
    this.setCarrier(ends, true);
  }

  set(name: string, { ports, mst, ...rest }: BridgeOptions): void {
    const old = this.configs[name];
    this.configs[name] = {
      ...old,
      ...rest,
      mst: { ...old.mst, ...mst },
      ports: old.ports.map((port) => ({ ...port, ...ports?.[port.number] })),
    };
    this.engines[name].reconfigure(this.configs[name]);
  }

  inject(end: End, bpdu: Bpdu): void {
    const [name, port] = split(end);
    this.engines[name].receive(port, bpdu);
  }

  tree(name: string, tree = this.configs[name].tree) {
    return this.engines[name].status()[tree];
  }

  port(end: End, tree?: number) {
    const [name, port] = split(end);
    return this.tree(name, tree).ports[port];
  }

  /** Returns a port's role, its state and what blocks it, as one string. */
  roleAndState(end: End, tree?: number): string {
    const { role, state, blockedBy } = this.port(end, tree);
    return [role, state, blockedBy].filter(Boolean).join(' ');
  }

  /** Returns a port's events as `time role state cause`, or `time note`, with times in ms from `sinceMs`. */
  history(end: End, sinceMs = 0, type: 'port' | 'note' = 'port', tree?: number): string[] {
    const [name, port] = split(end);
    return this.events
      .filter((event: any) => event.bridge === name && event.type === type && event.port === port)
      .filter((event) => event.tree === (tree ?? this.configs[name].tree))
      .map((event: any) => `${event.atMs - sinceMs} ${event.note ?? `${event.role} ${event.state} ${event.cause}`}`);
  }

  sentBy(end: End) {
    return this.sent.filter(({ from }) => from === end);
  }

  treeOf(name: string, vlan: number): number {
    const { protocol, mst, tree } = this.configs[name];
    return (protocol === 'mstp' && mst.instances.find(({ vlans }) => vlans.includes(vlan))?.id) || tree;
  }

  /**
   * Builds the graph of a VLAN's forwarding ports, and returns whether it has a cycle and which groups of bridges it
   * connects.
   */
  activeTopology(vlan: number): { hasLoop: boolean; islands: number } {
    const parents = new Map<unknown, unknown>();
    const find = (node: unknown): unknown => (parents.has(node) ? find(parents.get(node)) : node);
    let hasLoop = false;
    for (const link of this.links) {
      for (const end of link) {
        const [name] = split(end);
        if (this.down.has(end) || !this.forwarding.has(`${end}/${this.treeOf(name, vlan)}`)) continue;
        if (find(name) === find(link)) hasLoop = true;
        else parents.set(find(link), find(name));
      }
    }
    return { hasLoop, islands: new Set(Object.keys(this.configs).map(find)).size };
  }

  protected carrierChanged(name: string, ports: number[], enabled: boolean): void {
    this.engines[name].setEnabled(ports.map((port) => ({ port, enabled })));
  }

  private boot(name: string): void {
    for (const end of this.endsOf(name)) this.down.add(end);
    this.engines[name] = createRapidEngine(this.configs[name], {
      clock: this.clock,
      transmit: (port, bpdu) => this.carry(`${name}:${port}`, bpdu),
      report: (event) => this.record(name, event),
      flush: (tree, port) => this.flushes.push({ end: `${name}:${port}`, tree }),
      setFastAgeing: () => undefined,
      stations: () => [],
    });
  }

  private carry(from: End, bpdu: Bpdu): void {
    this.sent.push({ from, atMs: this.clock.now(), bpdu });
    const decoded = decodeBpdu(encodeBpdu(bpdu));
    if (decoded.kind === 'invalid') throw new Error(decoded.reason);
    this.propagate(from, (end) => this.inject(end, decoded));
  }

  private record(bridge: string, event: ProtocolEvent): void {
    const atMs = this.clock.now();
    this.events.push({ ...event, bridge, atMs });
    if (event.type !== 'port') return;
    const end = `${bridge}:${event.port}`;
    const key = `${end}/${event.tree}`;
    if (event.state !== 'forwarding') return void this.forwarding.delete(key);
    if (this.forwarding.has(key)) return;
    this.forwarding.add(key);
    const vlan = this.configs[bridge].mst.instances.find(({ id }) => id === event.tree)?.vlans[0] ?? 1;
    if (this.activeTopology(vlan).hasLoop) this.loops.push({ atMs, vlan, end });
  }

  private configOf(name: string, index: number, options: BridgeOptions, defaults: BridgeOptions): EngineConfig {
    const { tree = 0, ports, everyPort, mst, ...rest } = options;
    const numbers = this.portsOf(name);
    const portOf = (number: number): Partial<PortConfig> => {
      const end = `${name}:${number}`;
      return { label: end, cost: 20000, pointToPoint: this.linkOf(end).length <= 2, ...everyPort, ...ports?.[number] };
    };
    const config = bridgeConfig(numbers, {
      protocol: 'rstp',
      costMethod: 'long',
      mac: 0x020000000001 + index,
      ...rest,
      mst: { region: 'one', ...defaults.mst, ...mst },
      ports: Object.fromEntries(numbers.map((number) => [number, portOf(number)])),
    });
    return { ...config, tree };
  }
}

/** `a` is the root, and `c:2` is the alternate port. */
export const TRIANGLE = ['a:1 b:1', 'a:2 c:1', 'b:2 c:2'];
