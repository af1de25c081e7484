import type { Outage } from '@stplab/measure';
import { type Domain, forwards, type Gate, type Hop, type VlanGraph } from './vlan-graph.ts';

/** A period during which one broadcast domain had a forwarding loop. */
export interface DomainLoop {
  span: Outage;
  cycle: Hop[];
}

/** Records when each broadcast domain of a graph has a loop. */
export class LoopLog {
  readonly loops = new Map<Domain, DomainLoop[]>();
  /** The loops that have not ended yet. */
  readonly ongoing = new Map<Domain, DomainLoop>();
  /** The hops that have opened since the last check. Any new cycle passes through one of them. */
  private readonly opened: Hop[] = [];

  constructor(private readonly graph: VlanGraph) {}

  /** Records the loops that already exist at `atMs`. */
  inherit(cycles: ReadonlyMap<Domain, Hop[]>, atMs: number): void {
    for (const [domain, cycle] of cycles) this.begin(domain, cycle, atMs);
  }

  follow(changed: Gate): void {
    if (changed.isOpen) for (const hop of this.graph.hopsAt(changed)) this.opened.push(hop);
  }

  /** Looks for loops that have begun or ended. Call it after applying all the events that have the same time. */
  check(atMs: number): void {
    for (const [domain, loop] of this.ongoing) {
      if (loop.cycle.every(forwards)) continue;
      const cycle = anyCycle(domain);
      if (cycle) loop.cycle = cycle;
      else loop.span[1] = atMs;
      if (!cycle) this.ongoing.delete(domain);
    }
    for (const hop of this.opened) {
      const { domain } = hop.from;
      const cycle = !this.ongoing.has(domain) && forwards(hop) && cycleThrough(hop);
      if (cycle) this.begin(domain, cycle, atMs);
    }
    this.opened.length = 0;
  }

  private begin(domain: Domain, cycle: Hop[], atMs: number): void {
    const loop: DomainLoop = { span: [atMs, null], cycle };
    this.ongoing.set(domain, loop);
    this.loops.set(domain, [...(this.loops.get(domain) ?? []), loop]);
  }
}

/**
 * Returns a forwarding cycle in the domain, or null. It removes the hops that lead only to dead ends, and then follows
 * the remaining hops until one repeats.
 */
export function anyCycle({ vertices }: Domain): Hop[] | null {
  const alive = new Set(vertices.flatMap(({ exits }) => exits.filter(forwards)));
  const onward = (hop: Hop): Hop | undefined => hop.to.exits.find((next) => next !== hop.back && alive.has(next));
  const toCheck = [...alive];
  for (const hop of toCheck) {
    if (!alive.has(hop) || onward(hop)) continue;
    alive.delete(hop);
    for (const earlier of hop.from.entries) if (alive.has(earlier)) toCheck.push(earlier);
  }
  const walk = new Set<Hop>();
  let [hop] = alive;
  for (; hop && !walk.has(hop); hop = onward(hop)) walk.add(hop);
  return hop ? [...walk].slice([...walk].indexOf(hop)) : null;
}

function cycleThrough(start: Hop): Hop[] | null {
  // This is a shortcut. Most hops that open start at an access switch, which no other forwarding hop enters.
  if (!start.from.entries.some((earlier) => earlier.back !== start && forwards(earlier))) return null;
  const cameFrom = new Map<Hop, Hop | null>([[start, null]]);
  for (const hop of cameFrom.keys()) {
    for (const next of hop.to.exits) {
      if (next === hop.back || !forwards(next)) continue;
      if (next !== start) {
        if (!cameFrom.has(next)) cameFrom.set(next, hop);
        continue;
      }
      const cycle: Hop[] = [];
      for (let last: Hop | null | undefined = hop; last; last = cameFrom.get(last)) cycle.unshift(last);
      return cycle;
    }
  }
  return null;
}
