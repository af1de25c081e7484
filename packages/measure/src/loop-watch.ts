import type { Lab } from '@stplab/topology';
import type { BridgeStates } from './bridge-states.ts';
import type { LabEvent } from './events.ts';
import { ForwardingGraph, type Hop } from './forwarding-graph.ts';

export interface Loop {
  vlan: number | null;
  /** The bridge ports that a frame passes, in order. */
  ports: string[];
}

export function isSameCycle(one: Loop, other: Loop): boolean {
  return one.ports.length === other.ports.length && one.ports.every((port) => other.ports.includes(port));
}

/**
 * Finds forwarding loops. Every cycle passes through whichever of its hops opened last, so only the hops that have
 * opened are searched from, and each is dropped once it is found to lie on no cycle.
 */
export class LoopWatch {
  private readonly graph: ForwardingGraph;
  private readonly suspects = new Set<Hop>();

  /** With `vlans`, it finds only the loops in those. */
  constructor(
    lab: Lab,
    standings: BridgeStates,
    private readonly vlans?: readonly number[],
  ) {
    this.graph = new ForwardingGraph(lab, standings);
  }

  follow(event: LabEvent): void {
    for (const hop of this.graph.follow(event)) this.suspects.add(hop);
  }

  /** One of the loops that exist now, if there is any. */
  find(): Loop | null {
    for (const hop of this.suspects) {
      const cycle = this.graph.delivers(hop) && this.isWatched(hop) && this.cycleThrough(hop);
      if (cycle) return this.describe(cycle);
      this.suspects.delete(hop);
    }
    return null;
  }

  private isWatched(hop: Hop): boolean {
    return !this.vlans || this.vlans.includes(this.graph.describe(hop).vlan ?? 0);
  }

  /** Searches both ways in turn, so joining two trees costs only as much as the smaller one. */
  private cycleThrough(start: Hop): Hop[] | null {
    const cameFrom = new Map<Hop, Hop>();
    const ahead = [start];
    const behind = new Set([start]);
    const backwards = behind.values();
    let mayRunOut = true;
    for (const hop of ahead) {
      for (const next of this.graph.after(hop)) {
        if (next === start) return pathTo(hop, cameFrom);
        if (cameFrom.has(next)) continue;
        cameFrom.set(next, hop);
        ahead.push(next);
      }
      if (!mayRunOut) continue;
      const { value: last } = backwards.next();
      if (last === undefined) return null;
      for (const earlier of this.graph.before(last)) {
        if (earlier === start) mayRunOut = false;
        behind.add(earlier);
      }
    }
    return null;
  }

  private describe(cycle: Hop[]): Loop {
    const hops = cycle.map((hop) => this.graph.describe(hop));
    const texts = hops.flatMap(({ from, to }) => [from.text, to.text]);
    return { vlan: hops.find(({ vlan }) => vlan !== null)?.vlan ?? null, ports: [...new Set(texts)] };
  }
}

function pathTo(last: Hop, cameFrom: Map<Hop, Hop>): Hop[] {
  const path = [];
  for (let hop: Hop | undefined = last; hop !== undefined; hop = cameFrom.get(hop)) path.push(hop);
  return path.reverse();
}
