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
export const MAX_GENERATED_BRIDGES = LIMITS.nodes - HOSTS.length;
const MAX_MESH_BRIDGES = 200;
/** At the default timers, classic STP works up to this many hops from the root. */
const MAX_HOPS_AT_DEFAULT_TIMERS = 18;
const LONGEST_TIMERS = { 'max-age': 40, 'forward-delay': 21 };
/** The name of the link that the scenario cuts, which leads from the bridge of `pc` towards the root. */
const UPLINK = 'uplink';

/**
 * Returns a lab of `count` bridges, with two hosts far apart and a scenario of faults on the path between them. Only
 * the shape `random` uses the seed.
 */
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
  const upstream = graph.nextHop(pcBridge, depths);
  const uplink = pairs.find((pair) => upstream !== undefined && pair.includes(pcBridge) && pair.includes(upstream));
  // This is the depth of the tree after the worst fault. A cut next to the root turns a ring into a chain, and in the
  // other shapes a fault adds two hops at most.
  const depth = kind === 'ring' ? count - 1 : Math.max(...depths.values()) + 2;

  const scenario: StepDocument[] = uplink ? [{ cut: UPLINK }, { restore: UPLINK }] : [];
  // The root is never killed: RSTP would then count to infinity and may loop, which would fail the run.
  if (upstream !== undefined && upstream !== root && upstream !== serverBridge) {
    scenario.push({ kill: nameOf(upstream) }, { restore: nameOf(upstream) });
  }
  return {
    name: `${kind}-${count}`,
    defaults: { protocol: 'rstp', portfast: true, ...(depth > MAX_HOPS_AT_DEFAULT_TIMERS && LONGEST_TIMERS) },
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
  const max = shape === 'mesh' ? MAX_MESH_BRIDGES : MAX_GENERATED_BRIDGES;
  if (!Number.isInteger(count) || count < 1 || count > max) {
    throw new LabError(`a ${shape} has from 1 to ${max} bridges, not ${count}`);
  }
  return makeLayout(count, random);
}

/** The number of hops from one bridge to each other bridge, by the other bridge's index. */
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
      for (const next of this.neighboursOf(index)) if (!found.has(next)) found.set(next, hops + 1);
    }
    return found;
  }

  /**
   * Returns the farthest bridge, or the last one if several are equally far. A bridge with a single link has no
   * failover to show, so it is chosen only if fewer than two bridges have several links.
   */
  farthest(hops: Hops): number {
    const redundant = [...hops].filter(([index]) => this.neighboursOf(index).length > 1);
    const candidates = redundant.length > 1 ? redundant : [...hops];
    return candidates.sort(([a, hopsToA], [b, hopsToB]) => hopsToB - hopsToA || b - a)[0]?.[0] ?? 0;
  }

  /** Returns the bridge at the far end of the root port. All costs are equal, and bridge IDs rise with the index. */
  nextHop(from: number, depths: Hops): number | undefined {
    const nearer = this.neighboursOf(from).filter((next) => (depths.get(next) ?? 0) < (depths.get(from) ?? 0));
    return nearer.sort((a, b) => a - b)[0];
  }

  private neighboursOf(index: number): number[] {
    return this.neighbours.get(index) ?? [];
  }
}
