import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import { type DrawableLab, endId } from '@stplab/measure/model';
import type { LabNode } from '@stplab/topology';
import type { Region } from '../model/regions.ts';
import { shorten, textWidthPx } from '../text.ts';
import { compact, type Slot } from './compact.ts';
import { lowerNode, type RankedLink, rankLinks, upperNode } from './ranking.ts';
import { type Route, routeDown, routeUnder } from './routes.ts';

export const NAME_FONT_PX = 14;
export const PORT_LABEL_PX = 10;
const MIN_PORT_WIDTH_PX = 24;
/** The height inside a bridge's box for one row of ports and their labels. */
const PORT_ROW_PX = 23;
/** The padding at the top or bottom edge of a bridge's box, if that edge has no ports. */
const BARE_EDGE_PX = 7;
const TITLE_PX = 31;
const NODE_GAP_PX = 28;
/** A drawing that is wider than this is compacted. */
const COMPACT_ABOVE_PX = 1600;
/** The distance between neighbouring links in a compacted drawing. */
const CLOSE_LINK_PX = 8;

export interface Box extends Point {
  width: number;
  height: number;
}

/** The box of a node. `x` and `y` give its centre. */
export interface NodeBox extends Box {
  node: LabNode;
  label: string;
  /** The vertical distance from the centre of the box to the middle of the node's name. */
  titleY: number;
}

/** The point on the edge of a node's box at which a link is attached. */
export interface PortAnchor extends Point {
  edge: 'top' | 'bottom';
  label: string;
}

export interface Layout {
  width: number;
  height: number;
  nodes: NodeBox[];
  /** The position of each port, by the ID of its link end. */
  portAnchors: Map<number, PortAnchor>;
  /** The path of each link, by link index. */
  routes: Map<number, Route>;
  regions: (Box & { label: string })[];
}

/** A port whose edge of the box is known, but whose position along that edge is not yet. */
interface UnplacedPort {
  end: number;
  edge: PortAnchor['edge'];
  label: string;
  rankedLink: RankedLink;
  /** The x position that the port's link leads towards. Ports are sorted by it, so that their links do not cross. */
  towardsX: number;
}

/** A group of parallel links between the same two nodes. */
interface Bundle {
  /** The first link of the group, which the layout library places on behalf of all of them. */
  rankedLink: RankedLink;
  edge: EdgeLabel;
  members: number[];
  /** The points at which the group crosses the middle of each row between its two ends. */
  crossings: Point[];
}

/**
 * Lays out the lab in rows. `topCandidates` names the nodes that may go at the top, best first. The layout depends only
 * on the cabling, so nothing moves when port roles change.
 */
export function layOut(plan: DrawableLab, topCandidates: readonly string[], regions: readonly Region[]): Layout {
  const all: LabNode[] = [...plan.bridges, ...plan.hubs, ...plan.externals, ...plan.hosts];
  const links = rankLinks(plan, [...new Set([...topCandidates, ...all.map(({ name }) => name)])]);
  const unplacedPorts = new Map(all.map(({ name }): [string, UnplacedPort[]] => [name, []]));
  for (const rankedLink of links) {
    const { link, upper, lower, rows } = rankedLink;
    const addPort = (side: 0 | 1, edge: PortAnchor['edge']): unknown =>
      unplacedPorts
        .get(link.ends[side].node)
        ?.push({ end: endId(link, side), edge, label: shorten(link.ends[side].label, 11), rankedLink, towardsX: 0 });
    addPort(upper, 'bottom');
    addPort(lower, rows > 0 ? 'top' : 'bottom');
  }
  const boxes = new Map(all.map((node) => [node.name, boxFor(node, unplacedPorts.get(node.name) ?? [])]));
  const maxPorts = Math.max(0, ...[...unplacedPorts.values()].map(({ length }) => length));
  // A region that contains every bridge has nothing to keep outside its outline, so it is drawn round the whole lab.
  const wholeLabRegion = regions.find(({ members }) => members.length === plan.bridges.length);
  const { bends, ...placement } = placeBoxes(
    boxes,
    links,
    wholeLabRegion ? [] : regions,
    Math.min(44 + 3 * maxPorts, 200),
  );

  const portAnchors = new Map<number, PortAnchor>();
  for (const [name, box] of boxes) {
    const nodePorts = unplacedPorts.get(name) ?? [];
    for (const unplacedPort of nodePorts) unplacedPort.towardsX = nextPointX(unplacedPort, name, boxes, bends);
    for (const edge of ['top', 'bottom'] as const)
      placePorts(
        box,
        nodePorts.filter((unplacedPort) => unplacedPort.edge === edge),
        portAnchors,
      );
  }
  const routes = new Map<number, Route>();
  for (const { link, upper, lower, rows } of links) {
    const [from, to] = [portAnchors.get(endId(link, upper)), portAnchors.get(endId(link, lower))];
    if (from && to)
      routes.set(link.index, rows > 0 ? routeDown([from, ...(bends.get(link.index) ?? []), to]) : routeUnder(from, to));
  }
  const lowest = Math.max(placement.height, ...[...routes.values()].map(({ badge }) => badge.y + 20));
  const { width } = placement;
  const regionOutlines = wholeLabRegion
    ? [{ label: wholeLabRegion.label, x: width / 2, y: lowest / 2, width: width - 4, height: lowest - 16 }]
    : placement.regions;
  return { width, height: lowest, regions: regionOutlines, nodes: [...boxes.values()], portAnchors, routes };
}

/** Returns a box that is large enough for the node's name and ports. Its position is not set yet. */
function boxFor(node: LabNode, unplacedPorts: readonly UnplacedPort[]): NodeBox {
  const label = shorten(node.name, 25);
  const nameWidth = textWidthPx(label, NAME_FONT_PX, 600);
  const rowWidth = (edge: PortAnchor['edge']): number =>
    unplacedPorts.reduce(
      (sum, unplacedPort) => sum + (unplacedPort.edge === edge ? portWidthPx(node, unplacedPort) : 0),
      0,
    );
  const [top, bottom] = [rowWidth('top'), rowWidth('bottom')];
  if (node.kind !== 'bridge') {
    return { node, label, x: 0, y: 0, titleY: 0, width: Math.max(nameWidth + 48, top, bottom), height: 30 };
  }
  const [above, below] = [top ? PORT_ROW_PX : BARE_EDGE_PX, bottom ? PORT_ROW_PX : BARE_EDGE_PX];
  const width = Math.max(100, nameWidth + 24, top + 12, bottom + 12);
  return { node, label, x: 0, y: 0, titleY: (above - below) / 2, width, height: above + TITLE_PX + below };
}

function portWidthPx({ kind }: LabNode, { label }: UnplacedPort): number {
  return kind === 'bridge' ? Math.max(MIN_PORT_WIDTH_PX, textWidthPx(label, PORT_LABEL_PX) + 8) : MIN_PORT_WIDTH_PX;
}

/** Sets the centre of each box. Returns the drawing's size, the regions' outlines, and each link's bends. */
function placeBoxes(
  boxes: ReadonlyMap<string, NodeBox>,
  links: readonly RankedLink[],
  regions: readonly Region[],
  rowGapPx: number,
): Pick<Layout, 'width' | 'height' | 'regions'> & { bends: Map<number, Point[]> } {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true, compound: regions.length > 0 });
  const ranksep = regions.length > 0 ? Math.max(44, rowGapPx / 2) : rowGapPx;
  graph.setGraph({ nodesep: NODE_GAP_PX, edgesep: regions.length > 0 ? 20 : 12, ranksep, marginx: 16, marginy: 24 });
  // The layout library uses node IDs as object keys, so a user's name such as `constructor` must not be an ID.
  const ids = new Map([...boxes.keys()].map((name, index) => [name, `n${index}`]));
  const idOf = (name: string): string => ids.get(name) ?? '';
  for (const [name, { width, height }] of boxes) graph.setNode(idOf(name), { width, height });
  regions.forEach(({ members }, index) => {
    graph.setNode(`r${index}`, { width: 0, height: 0 });
    for (const name of members) graph.setParent(idOf(name), `r${index}`);
  });
  // Only one of several parallel links is laid out. The others are drawn beside it.
  const bundles = new Map<string, Bundle>();
  for (const rankedLink of links.filter(({ rows }) => rows > 0)) {
    const [from, to] = [idOf(upperNode(rankedLink)), idOf(lowerNode(rankedLink))];
    const bundle = bundles.get(from + to) ?? {
      rankedLink,
      edge: { minlen: rankedLink.rows, weight: 1 },
      members: [],
      crossings: [],
    };
    if (rankedLink.isFirstUplink) bundle.edge.weight = 2;
    if (bundle.members.push(rankedLink.link.index) === 1) graph.setEdge(from, to, bundle.edge);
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
    bundle.crossings = (bundle.edge.points ?? []).slice(1, -1).filter(({ y }) => rowHeights.has(y));
  }
  const { width: uncompactedWidth = 0, height = 0 } = graph.graph();
  const isWide = uncompactedWidth > COMPACT_ABOVE_PX && regions.length === 0;
  const width = isWide ? compactLayout(boxes, [...bundles.values()]) : uncompactedWidth;

  const bends = new Map<number, Point[]>();
  for (const { crossings, members } of bundles.values()) {
    const stepPx = Math.min(10, 24 / members.length);
    members.forEach((link, index) => {
      const shiftPx = (index - (members.length - 1) / 2) * stepPx;
      const through = ({ x, y }: Point): Point[] =>
        [-0.5, 0.5].map((share) => ({ x: x + shiftPx, y: y + share * (rowHeights.get(y) ?? 0) }));
      bends.set(link, crossings.flatMap(through));
    });
  }
  const regionOutlines = regions.map(({ label }, index) => ({ x: 0, y: 0, ...graph.node(`r${index}`), label }));
  return { width, height, bends, regions: regionOutlines };
}

/** Compacts the drawing by moving the boxes and the links' crossing points sideways. Returns the new width. */
function compactLayout(boxes: ReadonlyMap<string, NodeBox>, bundles: readonly Bundle[]): number {
  const slots = [...boxes.values()].map((box): Slot => ({ point: box, width: box.width + NODE_GAP_PX }));
  const joins: [Point, Point][] = [];
  for (const { rankedLink, crossings, members } of bundles) {
    const chain = [boxes.get(upperNode(rankedLink)) ?? [], crossings, boxes.get(lowerNode(rankedLink)) ?? []].flat();
    chain.slice(1).forEach((point, index) => joins.push([chain[index] ?? point, point]));
    slots.push(...crossings.map((point) => ({ point, width: CLOSE_LINK_PX * Math.min(members.length, 4) })));
  }
  const width = compact(slots, joins);
  for (const { point } of slots) point.x += NODE_GAP_PX;
  return width + 2 * NODE_GAP_PX;
}

/** Returns the x position of the next point on a port's link. A link back to the same node sorts last. */
function nextPointX(
  { edge, rankedLink }: UnplacedPort,
  name: string,
  boxes: ReadonlyMap<string, NodeBox>,
  bends: Map<number, Point[]>,
): number {
  const far = upperNode(rankedLink) === name ? lowerNode(rankedLink) : upperNode(rankedLink);
  if (far === name) return Number.MAX_SAFE_INTEGER;
  return (bends.get(rankedLink.link.index)?.at(edge === 'top' ? -1 : 0) ?? boxes.get(far))?.x ?? 0;
}

/** Spreads the ports evenly along one edge of a box, and stores their positions in `portAnchors`. */
function placePorts(box: NodeBox, row: UnplacedPort[], portAnchors: Map<number, PortAnchor>): void {
  row.sort((one, other) => one.towardsX - other.towardsX || one.end - other.end);
  const gapPx =
    (box.width - row.reduce((sum, unplacedPort) => sum + portWidthPx(box.node, unplacedPort), 0)) / (row.length + 1);
  let left = box.x - box.width / 2 + gapPx;
  for (const unplacedPort of row) {
    const { end, edge, label } = unplacedPort;
    const width = portWidthPx(box.node, unplacedPort);
    portAnchors.set(end, {
      x: left + width / 2,
      y: box.y + (edge === 'top' ? -box.height : box.height) / 2,
      edge,
      label,
    });
    left += width + gapPx;
  }
}
