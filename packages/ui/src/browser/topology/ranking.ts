import type { DrawableLab } from '@stplab/measure/model';
import type { Link, Side } from '@stplab/topology';
import { neighboursOf } from '../model/regions.ts';

/**
 * The layout library slows down with the total number of rows that links cross. Above these limits it is given only a
 * spanning tree of the links, and the other links are drawn afterwards.
 */
const MAX_ROWS_CROSSED = 1500;
const MAX_ROWS_DEEP = 60;
/** A row with more nodes than this is spread over several. */
const CROWDED_ROW = 12;

/** A link, with the side of it that is drawn higher up and the side that is drawn lower down. */
export interface RankedLink {
  link: Link;
  upper: Side;
  lower: Side;
  /**
   * The minimum number of rows from its upper end down to its lower end. It is 0 if the link does not affect the
   * layout.
   */
  rows: number;
  /** Whether this is the first link that leads up from its lower node. Together, those links form a spanning tree. */
  isFirstUplink: boolean;
}

/**
 * Decides which end of each link is the upper one: the end with fewer hops from the top node. `topCandidates` lists
 * every node, starting with the best candidate for the top.
 */
export function rankLinks(plan: DrawableLab, topCandidates: readonly string[]): RankedLink[] {
  const hops = hopsFromTop(plan, topCandidates);
  const order = topCandidates.toSorted((one, other) => (hops.get(one) ?? 0) - (hops.get(other) ?? 0));
  const places = new Map(order.map((name, place) => [name, place]));
  const placeOf = (link: Link, side: Side): number => places.get(link.ends[side].node) ?? 0;
  const nodesWithUplink = new Set<number>();
  const links = plan.links
    .map((link): RankedLink => {
      const upper = placeOf(link, 0) <= placeOf(link, 1) ? 0 : 1;
      const rows = placeOf(link, 0) === placeOf(link, 1) ? 0 : 1;
      return { link, upper, lower: upper === 0 ? 1 : 0, rows, isFirstUplink: false };
    })
    .sort((one, other) => placeOf(one.link, one.upper) - placeOf(other.link, other.upper));
  for (const rankedLink of links) {
    const lower = placeOf(rankedLink.link, rankedLink.lower);
    rankedLink.isFirstUplink = rankedLink.rows > 0 && !nodesWithUplink.has(lower);
    if (rankedLink.isFirstUplink) nodesWithUplink.add(lower);
  }
  if (isTooSlowToLayOut(links, rowsOf(links), hops))
    for (const rankedLink of links) if (!rankedLink.isFirstUplink) rankedLink.rows = 0;
  spreadCrowdedRows(plan, links);
  return links;
}

export function upperNode({ link, upper }: RankedLink): string {
  return link.ends[upper].node;
}

export function lowerNode({ link, lower }: RankedLink): string {
  return link.ends[lower].node;
}

function hopsFromTop(plan: DrawableLab, topCandidates: readonly string[]): Map<string, number> {
  const neighbours = neighboursOf(plan);
  const hops = new Map<string, number>();
  for (const top of topCandidates) {
    if (hops.has(top)) continue;
    const part = new Map([[top, 0]]);
    for (const [name, depth] of part) {
      hops.set(name, depth);
      for (const next of neighbours.get(name) ?? []) if (!part.has(next)) part.set(next, depth + 1);
    }
  }
  return hops;
}

/** Returns the row of each node below the top. The links must be sorted by their upper nodes, from the top down. */
function rowsOf(links: readonly RankedLink[]): Map<string, number> {
  const rows = new Map<string, number>();
  for (const rankedLink of links.filter((each) => each.rows > 0)) {
    const below = (rows.get(upperNode(rankedLink)) ?? 0) + rankedLink.rows;
    rows.set(lowerNode(rankedLink), Math.max(rows.get(lowerNode(rankedLink)) ?? 0, below));
  }
  return rows;
}

function isTooSlowToLayOut(
  links: readonly RankedLink[],
  rows: Map<string, number>,
  hops: Map<string, number>,
): boolean {
  const span = (rankedLink: RankedLink): number =>
    (rows.get(lowerNode(rankedLink)) ?? 0) - (rows.get(upperNode(rankedLink)) ?? 0);
  const deepest = (depths: Map<string, number>): number => Math.max(0, ...depths.values());
  const crossed = links.reduce((sum, rankedLink) => sum + span(rankedLink), 0);
  return crossed > MAX_ROWS_CROSSED || deepest(rows) > deepest(hops) + MAX_ROWS_DEEP;
}

/**
 * Moves some nodes of a crowded row further down, so that the drawing does not become much wider than a screen. It
 * moves only nodes that have no bridge below them.
 */
function spreadCrowdedRows(plan: DrawableLab, links: RankedLink[]): void {
  const hosts = new Set(plan.hosts.map(({ name }) => name));
  const parents = new Set(links.filter((each) => each.rows > 0 && !hosts.has(lowerNode(each))).map(upperNode));
  const leavesByRow = new Map<number, string[]>();
  for (const [name, row] of rowsOf(links)) {
    if (!parents.has(name)) leavesByRow.set(row, [...(leavesByRow.get(row) ?? []), name]);
  }
  const extraRows = new Map<string, number>();
  for (const leaves of leavesByRow.values()) {
    const rows = Math.min(Math.ceil(leaves.length / CROWDED_ROW), Math.ceil(Math.sqrt(leaves.length) / 2));
    leaves.forEach((name, index) => extraRows.set(name, index % rows));
  }
  for (const rankedLink of links) if (rankedLink.rows > 0) rankedLink.rows += extraRows.get(lowerNode(rankedLink)) ?? 0;
}
