import type { Outage } from '@stplab/measure';
import { type Domain, forwards, type Hop, type Passage, type VlanGraph } from './vlan-graph.ts';

/** A stretch of time in which frames could circle in one domain. */
export interface Loop {
  span: Outage;
  cycle: Hop[];
}

/** Notes when each domain of a graph loops. */
export class LoopLog {
  readonly loops = new Map<Domain, Loop[]>();
  /** Those that have not ended. */
  readonly lasting = new Map<Domain, Loop>();
  /** The hops that have opened since the last check. Any new cycle passes through one of them. */
  private readonly opened: Hop[] = [];

  constructor(private readonly graph: VlanGraph) {}

  /** Starts from the loops that exist already. */
  inherit(cycles: ReadonlyMap<Domain, Hop[]>, atMs: number): void {
    for (const [domain, cycle] of cycles) this.begin(domain, cycle, atMs);
  }

  follow(changed: Passage): void {
    if (changed.isOpen) for (const hop of this.graph.hopsAt(changed)) this.opened.push(hop);
  }

  /** Call when all the events of one instant have been followed. */
  check(atMs: number): void {
    for (const [domain, loop] of this.lasting) {
      if (loop.cycle.every(forwards)) continue;
      const cycle = anyCycle(domain);
      if (cycle) loop.cycle = cycle;
      else loop.span[1] = atMs;
      if (!cycle) this.lasting.delete(domain);
    }
    for (const hop of this.opened) {
      const { domain } = hop.from;
      const cycle = !this.lasting.has(domain) && forwards(hop) && cycleThrough(hop);
      if (cycle) this.begin(domain, cycle, atMs);
    }
    this.opened.length = 0;
  }

  private begin(domain: Domain, cycle: Hop[], atMs: number): void {
    const loop: Loop = { span: [atMs, null], cycle };
    this.lasting.set(domain, loop);
    this.loops.set(domain, [...(this.loops.get(domain) ?? []), loop]);
  }
}

/** Strips the hops that lead only to dead ends, and follows what is left. */
export function anyCycle({ vertices }: Domain): Hop[] | null {
  const alive = new Set(vertices.flatMap(({ exits }) => exits.filter(forwards)));
  const onward = (hop: Hop): Hop | undefined => hop.to.exits.find((next) => next !== hop.back && alive.has(next));
  const doubtful = [...alive];
  for (const hop of doubtful) {
    if (!alive.has(hop) || onward(hop)) continue;
    alive.delete(hop);
    for (const earlier of hop.from.entries) if (alive.has(earlier)) doubtful.push(earlier);
  }
  const walk = new Set<Hop>();
  let [hop] = alive;
  for (; hop && !walk.has(hop); hop = onward(hop)) walk.add(hop);
  return hop ? [...walk].slice([...walk].indexOf(hop)) : null;
}

function cycleThrough(start: Hop): Hop[] | null {
  // Most hops that open lead from a closet, where nothing else comes in.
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
