import type { Timers } from '@stplab/chart';
import type { Packet } from '@stplab/link';
import { type BridgeEnvironment, createSpanningTree, type SpanningTree } from '@stplab/protocol';
import type { BridgeConfig, PortInspection, ProtocolEvent, TreeId } from '@stplab/protocol/model';
import { destinationOf, isLinkLocal, isProtocolFrame } from '@stplab/wire';
import type { Device, DeviceContext, Jack } from '../device.ts';
import type { AddressEntry, NodeEvent, NodeStatus } from '../messages.ts';
import { BridgePort } from './bridge-port.ts';
import { Relay } from './relay.ts';

/** A transparent bridge: its ports, its relay and its protocol entity. */
export class Bridge implements Device {
  private readonly ports = new Map<number, BridgePort>();
  private readonly relay: Relay;
  private readonly protocol: SpanningTree;
  private readonly pendingEvents: NodeEvent[] = [];
  private readonly pendingFrames: { port: number; frame: Uint8Array }[] = [];

  constructor(
    config: BridgeConfig,
    private readonly context: DeviceContext,
  ) {
    for (const { number } of config.ports) {
      const members = context.jacks.filter(({ port }) => port === number);
      this.ports.set(number, new BridgePort(number, members));
    }
    this.relay = new Relay(this.ports, context);
    this.relay.configure(config);
    this.pendingEvents.push({ type: 'configured', config });
    this.protocol = this.atomically(() => createSpanningTree(config, this.environment()));
  }

  receive({ port }: Jack, packet: Packet): void {
    if (isProtocolFrame(packet.frame)) {
      const reception = this.atomically(() => this.protocol.receive(port, packet.frame));
      if (reception === 'relay') this.relay.receive(port, packet);
      else if (reception === 'invalid') this.relay.counters.invalid++;
    } else if (isLinkLocal(destinationOf(packet.frame))) {
      this.relay.counters.filtered++;
    } else {
      this.relay.receive(port, packet);
    }
  }

  carrierChanged(): void {
    const changed = [...this.ports.values()].filter((port) => port.refreshCarrier());
    if (changed.length === 0) return;
    this.atomically(() => this.protocol.setCarrier(changed.map(({ number, up }) => ({ port: number, up }))));
    for (const { number, up } of changed) if (!up) this.relay.flush(number);
  }

  configure(config: BridgeConfig): void {
    this.relay.configure(config);
    this.pendingEvents.push({ type: 'configured', config });
    this.atomically(() => this.protocol.reconfigure(config));
  }

  mcheck(port: number): void {
    this.atomically(() => this.protocol.mcheck(port));
  }

  /** Reports every tree and port as it stands, for an orchestrator that has not followed the changes. */
  restate(): void {
    this.atomically(() => {
      for (const [key, status] of Object.entries(this.protocol.status().trees)) {
        const tree = Number(key);
        const { rootId, rootPathCost, rootPort, regionalRootId, internalRootPathCost } = status;
        const regional = regionalRootId && { regionalRootId, internalRootPathCost };
        this.pendingEvents.push({ type: 'root', tree, rootId, rootPathCost, rootPort, ...regional });
        for (const [port, { role, state, blockedBy }] of Object.entries(status.ports)) {
          const held = blockedBy && { blockedBy };
          this.pendingEvents.push({ type: 'port', tree, port: Number(port), role, state, cause: 'selection', ...held });
        }
      }
    });
  }

  isAtRest(): boolean {
    return this.protocol.isAtRest();
  }

  timers(): Timers[] {
    return this.protocol.timers();
  }

  status(): NodeStatus['bridge'] {
    return { ...this.protocol.status(), relay: { ...this.relay.counters } };
  }

  inspect(tree: TreeId, port: number): PortInspection | null {
    return this.protocol.inspect(tree, port);
  }

  addresses(): AddressEntry[] {
    return this.relay.addresses();
  }

  clearAddresses(): void {
    for (const port of this.ports.keys()) this.relay.flush(port);
  }

  stop(): void {
    this.protocol.stop();
  }

  private environment(): BridgeEnvironment {
    const { clock } = this.context;
    return {
      clock: {
        resolutionMs: clock.resolutionMs,
        now: () => clock.now(),
        at: (deadlineMs, callback) => clock.at(deadlineMs, () => this.atomically(callback)),
      },
      send: (port, frame) => this.pendingFrames.push({ port, frame }),
      report: (event) => this.follow(event),
      flush: (tree, port) => {
        const addresses = this.relay.flush(port, tree);
        if (addresses > 0 || this.context.reportsEveryFlush)
          this.pendingEvents.push({ type: 'flush', tree, port, addresses });
      },
      setFastAgeing: (tree, ageingS) => {
        this.relay.setFastAgeing(tree, ageingS);
        this.pendingEvents.push({ type: 'fast-ageing', tree, ageingS });
      },
      stations: (tree) => this.relay.addresses(tree),
    };
  }

  private follow(event: ProtocolEvent): void {
    if (event.type === 'port') this.relay.setState(event.tree, event.port, event.state);
    else if (event.type === 'tree-removed') this.relay.removeTree(event.tree);
    this.pendingEvents.push(event);
  }

  /**
   * Runs the protocol, gives all its events one time, and only then sends its frames. So the events of the whole
   * lab, sorted by time, keep cause before effect, and never show a state that the relay did not act on.
   */
  private atomically<T>(work: () => T): T {
    const result = work();
    const { clock, outbox, packets } = this.context;
    const nowMs = clock.now();
    for (const { port, frame } of this.pendingFrames) this.ports.get(port)?.send(packets.wrap(frame));
    for (const event of this.pendingEvents) outbox.event(event, nowMs);
    this.pendingFrames.length = 0;
    this.pendingEvents.length = 0;
    return result;
  }
}
