import type { PortStanding, TreeId } from '@stplab/node/model';
import { type Endpoint, type Lab, linksOf, nodeOf, otherSide } from '@stplab/topology';
import type { EventOf, LabEvent } from '../events.ts';
import type { StepWindow } from '../step-window.ts';

export interface TreePort {
  node: string;
  tree: TreeId;
  port: number;
}

export function isOfPort(event: LabEvent, { tree, port }: TreePort): event is EventOf<'port'> {
  return event.type === 'port' && event.port === port && event.tree === tree;
}

export function isActive({ role, blockedBy }: PortStanding): boolean {
  return !blockedBy && (role === 'root' || role === 'designated' || role === 'master');
}

/** A step's events, for looking back through one node at a time. */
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

  /** The node's events up to and at a time, the latest first. */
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

  /** All that a node did in one go. */
  eventsAt(node: string, atMs: number): LabEvent[] {
    const events = [];
    for (const event of this.eventsBackFrom(node, atMs)) {
      if (event.atMs < atMs) break;
      events.unshift(event);
    }
    return events;
  }

  /** A port's standings up to a time, the latest first. The one that the step found has no time. */
  *portHistory(place: TreePort, untilMs: number): Generator<PortStanding & { atMs: number | null }> {
    for (const event of this.eventsBackFrom(place.node, untilMs)) if (isOfPort(event, place)) yield event;
    const found = this.window.statesAtStart.portOf(place.node, place.tree, place.port);
    if (found) yield { ...found, atMs: null };
  }

  portAt(place: TreePort, atMs: number): PortStanding | undefined {
    const [latest] = this.portHistory(place, atMs);
    return latest;
  }

  /** Since when a port has been as `holds` describes. Null if it was so before the step, or is not so now. */
  sinceWhen(place: TreePort, untilMs: number, holds: (standing: PortStanding) => boolean): number | null {
    let sinceMs = null;
    for (const standing of this.portHistory(place, untilMs)) {
      if (!holds(standing)) break;
      sinceMs = standing.atMs;
    }
    return sinceMs;
  }

  /** The bridge ports that a port shares a link or a hub with. */
  neighbours(node: string, port: number): Endpoint[] {
    const across = (name: string, only?: number): Endpoint[] =>
      linksOf(this.lab, name)
        .filter(({ link, side }) => only === undefined || link.ends[side].port === only)
        .map(({ link, side }) => link.ends[otherSide(side)]);
    const ends = across(node, port);
    const hubs = new Set<string>();
    for (const end of ends) {
      if (nodeOf(this.lab, end.node).kind !== 'hub' || hubs.has(end.node)) continue;
      hubs.add(end.node);
      ends.push(...across(end.node));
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
