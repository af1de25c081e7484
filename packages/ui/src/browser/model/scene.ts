import { BridgeStates, type DrawableLab, type LabEvent, type NodeState } from '@stplab/measure/model';
import type { BridgeConfig } from '@stplab/protocol/model';
import type { LinkCondition } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';

/** A lab at one moment, as its events tell it. */
export class Scene {
  readonly standings = new BridgeStates();
  readonly configs: Map<string, BridgeConfig>;
  readonly nodes = new Map<string, NodeState>();
  /** By link end. */
  readonly ends = new Map<number, { up: boolean; silent: boolean }>();
  /** The faults that were asked for, by link. Events tell their effects, but for those of impairments. */
  faults: ReadonlyMap<number, LinkCondition> = new Map();

  constructor(readonly plan: DrawableLab) {
    this.configs = new Map(plan.bridges.map(({ name, config }) => [name, config]));
  }

  follow(event: LabEvent): void {
    this.standings.follow(event);
    if (event.type === 'configured') this.configs.set(event.node, event.config);
    else if (event.type === 'node') this.nodes.set(event.node, event.state);
    else if (event.type === 'link') this.ends.set(event.end, event);
  }

  /** Null for a bridge outside the lab. */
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
