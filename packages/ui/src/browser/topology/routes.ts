import type { Point } from '@dagrejs/dagre';
import { curveBumpY, line } from 'd3-shape';

/** The SVG path of a link. */
export interface Route {
  path: string;
  /** The point on the path at which the symbol of a fault is drawn. */
  badge: Point;
}

const smoothPath = line<Point>(
  ({ x }) => x,
  ({ y }) => y,
).curve(curveBumpY);

/** Returns a smooth path down through the points, for a link between two rows. */
export function routeDown(points: [Point, ...Point[]]): Route {
  const [first, second = first, third] = points;
  // The fault symbol is placed off centre. Links cross at their middles, where a symbol could belong to either.
  const share = 0.36;
  const along = {
    x: first.x + (second.x - first.x) * share ** 2 * (3 - 2 * share),
    y: first.y + (second.y - first.y) * (1.5 * share * (1 - share) + share ** 3),
  };
  const beside = third && points.length > 3 ? { x: second.x, y: (second.y + third.y) / 2 } : null;
  return { path: smoothPath(points) ?? '', badge: beside ?? along };
}

/** Returns a path that hangs from the bottom of one node to the bottom of another, or of the same node. */
export function routeUnder(from: Point, to: Point): Route {
  const y = Math.max(from.y, to.y) + Math.min(36 + Math.abs(to.x - from.x) / 8, 130);
  return {
    path: `M${from.x},${from.y}C${from.x},${y} ${to.x},${y} ${to.x},${to.y}`,
    badge: { x: (from.x + to.x) / 2, y: (from.y + to.y) / 8 + 0.75 * y },
  };
}
