import type { PortRoleAndState, TreeId } from '@stplab/node/model';
import { type Endpoint, type Lab, linksOf, nodeOf, otherSide } from '@stplab/topology';
import type { EventOf, LabEvent } from '../events.ts';
import type { StepWindow } from '../step-window.ts';

/** One port of one bridge, in one spanning tree. */
export interface TreePort {
  node: string;
  tree: TreeId;
  port: number;
}

export function isOfPort(event: LabEvent, { tree, port }: TreePort): event is EventOf<'port'> {
  return event.type === 'port' && event.port === port && event.tree === tree;
}

/** Whether the port's role lets it forward, now or once its timers expire, and no guard is blocking it. */
export function isAllowedToForward({ role, blockedBy }: PortRoleAndState): boolean {
  return !blockedBy && (role === 'root' || role === 'designated' || role === 'master');
}

/** Indexes a step's events by node, for searching backwards in time. */
export class Timeline {
  readonly lab: Lab;
  private readonly byNode = new Map<string, LabEvent[]>();

  constructor(readonly window: StepWindow) {
    this.lab = window.conditions.lab;
    for (const event of window.events) {
      const events = this.byNode.get(event.node);
      if (events) events.push(event);
      else this.byNode.set(event.node, [event]);
    }
  }

  /** Yields the node's events up to and including `untilMs`, latest first. */
  *eventsBackFrom(node: string, untilMs: number): Generator<LabEvent> {
    const events = this.byNode.get(node) ?? [];
    let [low, high] = [0, events.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((events[middle]?.atMs ?? Infinity) <= untilMs) low = middle + 1;
      else high = middle;
    }
    for (let event = events[--low]; event; event = events[--low]) yield event;
  }

  lastEvent(node: string, untilMs: number, matches: (event: LabEvent) => boolean): LabEvent | undefined {
    for (const event of this.eventsBackFrom(node, untilMs)) if (matches(event)) return event;
    return undefined;
  }

  /** Returns the node's events at exactly `atMs`. These are all of its reactions to one BPDU, timer or other input. */
  eventsAt(node: string, atMs: number): LabEvent[] {
    const events = [];
    for (const event of this.eventsBackFrom(node, atMs)) {
      if (event.atMs < atMs) break;
      events.unshift(event);
    }
    return events;
  }

  /**
   * Yields a port's roles and states up to `untilMs`, latest first. The last one is from before the step, and its
   * `atMs` is null.
   */
  *portHistory(treePort: TreePort, untilMs: number): Generator<PortRoleAndState & { atMs: number | null }> {
    for (const event of this.eventsBackFrom(treePort.node, untilMs)) if (isOfPort(event, treePort)) yield event;
    const statusAtStart = this.window.statesAtStart.portOf(treePort.node, treePort.tree, treePort.port);
    if (statusAtStart) yield { ...statusAtStart, atMs: null };
  }

  portAt(treePort: TreePort, atMs: number): PortRoleAndState | undefined {
    const [latest] = this.portHistory(treePort, atMs);
    return latest;
  }

  /**
   * Returns the time since which the port's status has satisfied `isTrueOf`. Returns null if it already did so before
   * the step, or does not do so at `untilMs`.
   */
  sinceWhen(treePort: TreePort, untilMs: number, isTrueOf: (status: PortRoleAndState) => boolean): number | null {
    let sinceMs = null;
    for (const status of this.portHistory(treePort, untilMs)) {
      if (!isTrueOf(status)) break;
      sinceMs = status.atMs;
    }
    return sinceMs;
  }

  /** Returns the other bridge ports on the same link or hub as this port. */
  neighbours(node: string, port: number): Endpoint[] {
    const farEndsOf = (name: string, onlyPort?: number): Endpoint[] =>
      linksOf(this.lab, name)
        .filter(({ link, side }) => onlyPort === undefined || link.ends[side].port === onlyPort)
        .map(({ link, side }) => link.ends[otherSide(side)]);
    const ends = farEndsOf(node, port);
    const hubs = new Set<string>();
    for (const end of ends) {
      if (nodeOf(this.lab, end.node).kind !== 'hub' || hubs.has(end.node)) continue;
      hubs.add(end.node);
      ends.push(...farEndsOf(end.node));
    }
    return ends.filter(
      (end) => nodeOf(this.lab, end.node).kind === 'bridge' && (end.node !== node || end.port !== port),
    );
  }

  portText({ node, port }: { node: string; port: number }): string {
    const bridge = nodeOf(this.lab, node);
    const config = bridge.kind === 'bridge' ? bridge.config.ports.find(({ number }) => number === port) : undefined;
    return config ? `${node}:${config.label}` : node;
  }
}
