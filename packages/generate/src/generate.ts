import { Random } from '@stplab/clock';
import {
  append,
  type BridgeDocument,
  type LabDocument,
  LabError,
  LIMITS,
  listed,
  quote,
  type StepDocument,
  suggestion,
} from '@stplab/topology';
import { type Layout, LAYOUTS } from './shapes.ts';

const SHAPES = [...LAYOUTS.keys()];

const HOSTS = ['pc', 'server'];
export const MOST_GENERATED_BRIDGES = LIMITS.nodes - HOSTS.length;
const MOST_IN_MESH = 200;
/** Classic STP reaches this many hops at the default timers. */
const DEFAULT_REACH = 18;
const LONGEST_TIMERS = { 'max-age': 40, 'forward-delay': 21 };
const UPLINK = 'uplink';

/** A lab of `count` bridges, with two hosts far apart and faults on the path between them. Only `random` uses the seed. */
export function generateLab(shape: string, count: number, { seed = 1 }: { seed?: number } = {}): LabDocument {
  const kind = shape.toLowerCase();
  const layout = layoutOf(kind, count, new Random(seed));
  const { names, pairs, roots } = layout;
  const nameOf = (index: number): string => names[index] ?? '';
  const keysOf = (index: number): BridgeDocument =>
    roots.includes(index) ? { priority: 4096 * (roots.indexOf(index) + 1) } : {};

  const graph = new Graph(layout);
  const [root = 0] = roots;
  const depths = graph.hopsFrom(root);
  const pcBridge = graph.farthest(depths);
  const serverBridge = graph.farthest(graph.hopsFrom(pcBridge));
  const above = graph.nextHop(pcBridge, depths);
  const uplink = pairs.find((pair) => above !== undefined && pair.includes(pcBridge) && pair.includes(above));
  // A cut beside the root turns a ring into a chain. Elsewhere a fault adds two hops at most.
  const depth = kind === 'ring' ? count - 1 : Math.max(...depths.values()) + 2;

  const scenario: StepDocument[] = uplink ? [{ cut: UPLINK }, { restore: UPLINK }] : [];
  // When the root dies, RSTP counts to infinity and may loop, which would fail the run.
  if (above !== undefined && above !== root && above !== serverBridge) {
    scenario.push({ kill: nameOf(above) }, { restore: nameOf(above) });
  }
  return {
    name: `${kind}-${count}`,
    defaults: { protocol: 'rstp', portfast: true, ...(depth > DEFAULT_REACH && LONGEST_TIMERS) },
    bridges: Object.fromEntries(names.map((name, index) => [name, keysOf(index)])),
    hosts: HOSTS,
    links: [
      ...pairs.map((pair) => (pair === uplink ? { endpoints: pair.map(nameOf), name: UPLINK } : pair.map(nameOf))),
      ['pc', nameOf(pcBridge)],
      ['server', nameOf(serverBridge)],
    ],
    ...(scenario.length > 0 && { scenario }),
  };
}

function layoutOf(shape: string, count: number, random: Random): Layout {
  const makeLayout = LAYOUTS.get(shape);
  if (!makeLayout) throw new LabError(`${quote(shape)} is not ${listed(SHAPES, 'or')}${suggestion(shape, SHAPES)}`);
  const most = shape === 'mesh' ? MOST_IN_MESH : MOST_GENERATED_BRIDGES;
  if (!Number.isInteger(count) || count < 1 || count > most) {
    throw new LabError(`a ${shape} has from 1 to ${most} bridges, not ${count}`);
  }
  return makeLayout(count, random);
}

/** Hops from one bridge, by each bridge's index. */
type Hops = Map<number, number>;

class Graph {
  private readonly neighbours = new Map<number, number[]>();

  constructor({ pairs }: Layout) {
    for (const [a, b] of pairs) {
      append(this.neighbours, a, b);
      append(this.neighbours, b, a);
    }
  }

  hopsFrom(start: number): Hops {
    const found = new Map([[start, 0]]);
    for (const [index, hops] of found) {
      for (const next of this.around(index)) if (!found.has(next)) found.set(next, hops + 1);
    }
    return found;
  }

  /** Of equally far bridges, the last. One with a single link has no failover to show, so it is the last resort. */
  farthest(hops: Hops): number {
    const redundant = [...hops].filter(([index]) => this.around(index).length > 1);
    const candidates = redundant.length > 1 ? redundant : [...hops];
    return candidates.sort(([a, hopsToA], [b, hopsToB]) => hopsToB - hopsToA || b - a)[0]?.[0] ?? 0;
  }

  /** The bridge at the far end of the root port: costs are equal, and ids rise with the index. */
  nextHop(from: number, depths: Hops): number | undefined {
    const nearer = this.around(from).filter((next) => (depths.get(next) ?? 0) < (depths.get(from) ?? 0));
    return nearer.sort((a, b) => a - b)[0];
  }

  private around(index: number): number[] {
    return this.neighbours.get(index) ?? [];
  }
}
