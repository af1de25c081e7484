import { BridgeStates, type DrawableLab, type LabEvent, type NodeState } from '@stplab/measure/model';
import type { BridgeConfig } from '@stplab/protocol/model';
import type { LinkCondition } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';

/** The state of a lab at one moment, which the pages draw. It is built up by applying the lab's events in order. */
export class LabState {
  readonly bridgeStates = new BridgeStates();
  /** The current configuration of each bridge, by name. */
  readonly configs: Map<string, BridgeConfig>;
  readonly nodes = new Map<string, NodeState>();
  /**
   * The state of each link end, by its ID. `up` means that the end has carrier. `silent` means that the link drops
   * every frame that the end sends (a black hole).
   */
  readonly ends = new Map<number, { up: boolean; silent: boolean }>();
  /**
   * The faults that were applied, by link index. They are kept apart from the events, which do not report impairments
   * such as delay or loss.
   */
  faults: ReadonlyMap<number, LinkCondition> = new Map();

  /** `plan` lists the lab's nodes, links and probes as they were at the start. */
  constructor(readonly plan: DrawableLab) {
    this.configs = new Map(plan.bridges.map(({ name, config }) => [name, config]));
  }

  follow(event: LabEvent): void {
    this.bridgeStates.follow(event);
    if (event.type === 'configured') this.configs.set(event.node, event.config);
    else if (event.type === 'node') this.nodes.set(event.node, event.state);
    else if (event.type === 'link') this.ends.set(event.end, event);
  }

  /** Returns the name of the bridge with this bridge ID, or null if that bridge is outside the lab. */
  bridgeWithId(id: string): string | null {
    const mac = bridgeIdMac(id);
    return [...this.configs].find(([, config]) => config.mac === mac)?.[0] ?? null;
  }

  portLabel(bridge: string, port: number): string {
    return this.configs.get(bridge)?.ports.find(({ number }) => number === port)?.label ?? String(port);
  }

  portName(bridge: string, port: number): string {
    return `${bridge}:${this.portLabel(bridge, port)}`;
  }
}
