import type { Timers } from '@stplab/chart';
import type { ProtocolFrame } from '@stplab/wire';
import { ClassicEngine, type ClassicEnvironment } from '../classic/index.ts';
import { isClassic, type TreeId } from '../config.ts';
import type { Engine, EngineConfig, PortChange } from '../engine.ts';
import type { ProtocolEvent } from '../events.ts';
import { createRapidEngine } from '../rapid/index.ts';
import type { BlockedBy, TreeStatus } from '../status.ts';
import type { Port } from './port.ts';

/**
 * Holds a bridge's engines, each of which runs one spanning tree (or all the trees of MSTP). Their key is the VLAN
 * under a per-VLAN protocol, and otherwise 0.
 */
export class Trees {
  private readonly engines = new Map<TreeId, Engine>();
  /** Collects the engines' events during `asOneChange`, and is null at other times. */
  private bufferedEvents: ProtocolEvent[] | null = null;

  constructor(private readonly environmentOf: (tree: TreeId) => ClassicEnvironment) {}

  has(tree: TreeId): boolean {
    return this.engines.has(tree);
  }

  get(tree: TreeId): Engine | undefined {
    return this.engines.get(tree);
  }

  /** Ends, changes and starts engines, so that they match `configs`. */
  configure(configs: readonly EngineConfig[]): void {
    const keptTrees = new Set(configs.map(({ tree }) => tree));
    for (const [tree, engine] of this.engines) if (!keptTrees.has(tree)) this.remove(tree, engine);
    for (const config of configs) {
      const engine = this.engines.get(config.tree);
      if (engine) engine.reconfigure(config);
      else this.engines.set(config.tree, this.create(config));
    }
  }

  deliver(tree: TreeId, port: Port, frame: ProtocolFrame): void {
    const engine = this.engines.get(tree);
    if (frame.kind === 'ieee' || frame.kind === 'sstp') engine?.receive(port.number, frame.bpdu);
    else if (engine instanceof ClassicEngine) engine.receiveRlq(port.number, frame);
  }

  setEnabled(changes: readonly PortChange[]): void {
    for (const engine of this.engines.values()) engine.setEnabled(changes);
  }

  /**
   * Blocks a port in one tree, or frees it if `reason` is null. A port with a PVID or type inconsistency is also
   * restarted, and stays designated. The port must go on sending, or the far end would never learn of the mismatch.
   */
  imposeBlock(tree: TreeId, port: Port, reason: BlockedBy | null): void {
    const blockedBy = port.blockedByAgent ?? reason;
    const engine = this.engines.get(tree);
    if (!engine) return;
    if (blockedBy === null || blockedBy === 'pvst-inconsistency') return engine.imposeBlock(port.number, blockedBy);
    this.asOneChange(tree, port, () => {
      engine.setEnabled([{ port: port.number, enabled: false }]);
      engine.imposeBlock(port.number, blockedBy);
      engine.setEnabled([{ port: port.number, enabled: port.enabled }]);
    });
  }

  /** Disables a port in every tree while a port agent, such as BPDU guard, blocks it, and frees the port afterwards. */
  applyAgentBlock(port: Port): void {
    for (const tree of this.engines.keys()) this.imposeBlock(tree, port, null);
  }

  mcheck(port: number): void {
    for (const engine of this.engines.values()) engine.mcheck(port);
  }

  isAtRest(): boolean {
    return [...this.engines.values()].every((engine) => engine.isAtRest());
  }

  timers(): Timers[] {
    return [...this.engines.values()].flatMap((engine) => engine.timers());
  }

  status(): Record<TreeId, TreeStatus> {
    return Object.fromEntries([...this.engines.values()].flatMap((engine) => Object.entries(engine.status())));
  }

  stop(): void {
    for (const engine of this.engines.values()) engine.stop();
  }

  private create(config: EngineConfig): Engine {
    const environment = this.environmentOf(config.tree);
    const report = (event: ProtocolEvent): void => {
      if (this.bufferedEvents) this.bufferedEvents.push(event);
      else environment.report(event);
    };
    const bufferingEnvironment = { ...environment, report };
    return isClassic(config.protocol)
      ? new ClassicEngine(config, bufferingEnvironment)
      : createRapidEngine(config, bufferingEnvironment);
  }

  private remove(key: TreeId, engine: Engine): void {
    const environment = this.environmentOf(key);
    for (const tree of Object.keys(engine.status())) environment.report({ type: 'tree-removed', tree: Number(tree) });
    engine.stop();
    this.engines.delete(key);
  }

  /**
   * Makes a change of several steps, and reports only the port's final state, with `guard` as its cause. The events
   * that follow from the change are reported after it.
   */
  private asOneChange(tree: TreeId, port: Port, change: () => void): void {
    const events: ProtocolEvent[] = (this.bufferedEvents = []);
    change();
    this.bufferedEvents = null;
    const outcomes = new Map<TreeId, ProtocolEvent>();
    const consequences: ProtocolEvent[] = [];
    for (const event of events) {
      if (event.type === 'port' && event.port === port.number) outcomes.set(event.tree, { ...event, cause: 'guard' });
      else consequences.push(event);
    }
    const environment = this.environmentOf(tree);
    for (const event of [...outcomes.values(), ...consequences]) environment.report(event);
  }
}
