import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import { type DrawableLab, endId } from '@stplab/measure/model';
import type { LabNode } from '@stplab/topology';
import type { Region } from '../model/regions.ts';
import { shorten, textWidthPx } from '../text.ts';
import { compact, type Slot } from './compact.ts';
import { lowerNode, type RankedLink, rankLinks, upperNode } from './ranking.ts';
import { type Route, routeDown, routeUnder } from './routes.ts';

export const NAME_PX = 14;
export const PORT_LABEL_PX = 10;
const MIN_JACK_PX = 24;
/** The room inside a bridge for a row of ports and their labels. */
const JACK_ROW_PX = 23;
const BARE_EDGE_PX = 7;
const TITLE_PX = 31;
const NODE_GAP_PX = 28;
/** A wider picture is compacted, and its links then pass this close to each other. */
const ROOMY_WIDTH_PX = 1600;
const CLOSE_LINK_PX = 8;

export interface Box extends Point {
  width: number;
  height: number;
}

/** `x` and `y` are its centre. */
export interface NodeBox extends Box {
  node: LabNode;
  label: string;
  /** From the centre to the middle of its name. */
  titleY: number;
}

/** Where a link meets a node. */
export interface Jack extends Point {
  edge: 'top' | 'bottom';
  label: string;
}

export interface Layout {
  width: number;
  height: number;
  nodes: NodeBox[];
  /** By link end. */
  jacks: Map<number, Jack>;
  /** By link. */
  routes: Map<number, Route>;
  regions: (Box & { label: string })[];
}

interface Plug {
  end: number;
  edge: Jack['edge'];
  label: string;
  ranked: RankedLink;
  /** Which way its link heads, to order the jacks so that links do not cross as they leave. */
  towardsX: number;
}

/** Parallel links. */
interface Bundle {
  /** The first of them. */
  ranked: RankedLink;
  edge: EdgeLabel;
  members: number[];
  /** Where it crosses the middle of each row between its ends. */
  passes: Point[];
}

/** Places the lab in rows from `tops[0]` down. It depends on the cabling alone, so nothing moves when roles change. */
export function layOut(plan: DrawableLab, tops: readonly string[], regions: readonly Region[]): Layout {
  const all: LabNode[] = [...plan.bridges, ...plan.hubs, ...plan.externals, ...plan.hosts];
  const links = rankLinks(plan, [...new Set([...tops, ...all.map(({ name }) => name)])]);
  const plugs = new Map(all.map(({ name }): [string, Plug[]] => [name, []]));
  for (const ranked of links) {
    const { link, upper, lower, rows } = ranked;
    const plug = (side: 0 | 1, edge: Jack['edge']): unknown =>
      plugs
        .get(link.ends[side].node)
        ?.push({ end: endId(link, side), edge, label: shorten(link.ends[side].label, 11), ranked, towardsX: 0 });
    plug(upper, 'bottom');
    plug(lower, rows > 0 ? 'top' : 'bottom');
  }
  const boxes = new Map(all.map((node) => [node.name, sized(node, plugs.get(node.name) ?? [])]));
  const mostPlugs = Math.max(0, ...[...plugs.values()].map(({ length }) => length));
  // A region of all the bridges has none to keep out, so it is drawn round the whole picture.
  const whole = regions.find(({ members }) => members.length === plan.bridges.length);
  const { bends, ...frame } = place(boxes, links, whole ? [] : regions, Math.min(44 + 3 * mostPlugs, 200));

  const jacks = new Map<number, Jack>();
  for (const [name, box] of boxes) {
    const own = plugs.get(name) ?? [];
    for (const plug of own) plug.towardsX = heading(plug, name, boxes, bends);
    for (const edge of ['top', 'bottom'] as const)
      placeJacks(
        box,
        own.filter((plug) => plug.edge === edge),
        jacks,
      );
  }
  const routes = new Map<number, Route>();
  for (const { link, upper, lower, rows } of links) {
    const [from, to] = [jacks.get(endId(link, upper)), jacks.get(endId(link, lower))];
    if (from && to)
      routes.set(link.index, rows > 0 ? routeDown([from, ...(bends.get(link.index) ?? []), to]) : routeUnder(from, to));
  }
  const lowest = Math.max(frame.height, ...[...routes.values()].map(({ badge }) => badge.y + 20));
  const { width } = frame;
  const frames = whole
    ? [{ label: whole.label, x: width / 2, y: lowest / 2, width: width - 4, height: lowest - 16 }]
    : frame.regions;
  return { width, height: lowest, regions: frames, nodes: [...boxes.values()], jacks, routes };
}

function sized(node: LabNode, plugs: readonly Plug[]): NodeBox {
  const label = shorten(node.name, 25);
  const nameWidth = textWidthPx(label, NAME_PX, 600);
  const rowWidth = (edge: Jack['edge']): number =>
    plugs.reduce((sum, plug) => sum + (plug.edge === edge ? jackWidthPx(node, plug) : 0), 0);
  const [top, bottom] = [rowWidth('top'), rowWidth('bottom')];
  if (node.kind !== 'bridge') {
    return { node, label, x: 0, y: 0, titleY: 0, width: Math.max(nameWidth + 48, top, bottom), height: 30 };
  }
  const [above, below] = [top ? JACK_ROW_PX : BARE_EDGE_PX, bottom ? JACK_ROW_PX : BARE_EDGE_PX];
  const width = Math.max(100, nameWidth + 24, top + 12, bottom + 12);
  return { node, label, x: 0, y: 0, titleY: (above - below) / 2, width, height: above + TITLE_PX + below };
}

function jackWidthPx({ kind }: LabNode, { label }: Plug): number {
  return kind === 'bridge' ? Math.max(MIN_JACK_PX, textWidthPx(label, PORT_LABEL_PX) + 8) : MIN_JACK_PX;
}

/** Sets each box's centre, and returns the points at which links pass the rows between their ends. */
function place(
  boxes: ReadonlyMap<string, NodeBox>,
  links: readonly RankedLink[],
  regions: readonly Region[],
  rowGapPx: number,
): Pick<Layout, 'width' | 'height' | 'regions'> & { bends: Map<number, Point[]> } {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true, compound: regions.length > 0 });
  const ranksep = regions.length > 0 ? Math.max(44, rowGapPx / 2) : rowGapPx;
  graph.setGraph({ nodesep: NODE_GAP_PX, edgesep: regions.length > 0 ? 20 : 12, ranksep, marginx: 16, marginy: 24 });
  // Users' names, such as `constructor`, must not become keys of the library's objects.
  const ids = new Map([...boxes.keys()].map((name, index) => [name, `n${index}`]));
  const idOf = (name: string): string => ids.get(name) ?? '';
  for (const [name, { width, height }] of boxes) graph.setNode(idOf(name), { width, height });
  regions.forEach(({ members }, index) => {
    graph.setNode(`r${index}`, { width: 0, height: 0 });
    for (const name of members) graph.setParent(idOf(name), `r${index}`);
  });
  // Of parallel links one is laid out, and the others run beside it.
  const bundles = new Map<string, Bundle>();
  for (const ranked of links.filter(({ rows }) => rows > 0)) {
    const [from, to] = [idOf(upperNode(ranked)), idOf(lowerNode(ranked))];
    const bundle = bundles.get(from + to) ?? {
      ranked,
      edge: { minlen: ranked.rows, weight: 1 },
      members: [],
      passes: [],
    };
    if (ranked.isTrunk) bundle.edge.weight = 2;
    if (bundle.members.push(ranked.link.index) === 1) graph.setEdge(from, to, bundle.edge);
    bundles.set(from + to, bundle);
  }
  layout(graph);

  const rowHeights = new Map<number, number>();
  for (const [name, box] of boxes) {
    const { x = 0, y = 0 } = graph.node(idOf(name));
    Object.assign(box, { x, y });
    rowHeights.set(y, Math.max(rowHeights.get(y) ?? 0, box.height));
  }
  for (const bundle of bundles.values()) {
    bundle.passes = (bundle.edge.points ?? []).slice(1, -1).filter(({ y }) => rowHeights.has(y));
  }
  const { width: looseWidth = 0, height = 0 } = graph.graph();
  const isWide = looseWidth > ROOMY_WIDTH_PX && regions.length === 0;
  const width = isWide ? narrowed(boxes, [...bundles.values()]) : looseWidth;

  const bends = new Map<number, Point[]>();
  for (const { passes, members } of bundles.values()) {
    const stepPx = Math.min(10, 24 / members.length);
    members.forEach((link, index) => {
      const shiftPx = (index - (members.length - 1) / 2) * stepPx;
      const through = ({ x, y }: Point): Point[] =>
        [-0.5, 0.5].map((share) => ({ x: x + shiftPx, y: y + share * (rowHeights.get(y) ?? 0) }));
      bends.set(link, passes.flatMap(through));
    });
  }
  const frames = regions.map(({ label }, index) => ({ x: 0, y: 0, ...graph.node(`r${index}`), label }));
  return { width, height, bends, regions: frames };
}

/** Moves the boxes and the passes sideways, and returns the new width. */
function narrowed(boxes: ReadonlyMap<string, NodeBox>, bundles: readonly Bundle[]): number {
  const slots = [...boxes.values()].map((box): Slot => ({ point: box, width: box.width + NODE_GAP_PX }));
  const joins: [Point, Point][] = [];
  for (const { ranked, passes, members } of bundles) {
    const chain = [boxes.get(upperNode(ranked)) ?? [], passes, boxes.get(lowerNode(ranked)) ?? []].flat();
    chain.slice(1).forEach((point, index) => joins.push([chain[index] ?? point, point]));
    slots.push(...passes.map((point) => ({ point, width: CLOSE_LINK_PX * Math.min(members.length, 4) })));
  }
  const width = compact(slots, joins);
  for (const { point } of slots) point.x += NODE_GAP_PX;
  return width + 2 * NODE_GAP_PX;
}

function heading(
  { edge, ranked }: Plug,
  name: string,
  boxes: ReadonlyMap<string, NodeBox>,
  bends: Map<number, Point[]>,
): number {
  const far = upperNode(ranked) === name ? lowerNode(ranked) : upperNode(ranked);
  if (far === name) return Number.MAX_SAFE_INTEGER;
  return (bends.get(ranked.link.index)?.at(edge === 'top' ? -1 : 0) ?? boxes.get(far))?.x ?? 0;
}

function placeJacks(box: NodeBox, row: Plug[], jacks: Map<number, Jack>): void {
  row.sort((one, other) => one.towardsX - other.towardsX || one.end - other.end);
  const spare = (box.width - row.reduce((sum, plug) => sum + jackWidthPx(box.node, plug), 0)) / (row.length + 1);
  let left = box.x - box.width / 2 + spare;
  for (const plug of row) {
    const { end, edge, label } = plug;
    const width = jackWidthPx(box.node, plug);
    jacks.set(end, { x: left + width / 2, y: box.y + (edge === 'top' ? -box.height : box.height) / 2, edge, label });
    left += width + spare;
  }
}
