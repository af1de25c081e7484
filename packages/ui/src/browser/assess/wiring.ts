// Routes the cables between devices that have been placed. A frame is a box round many devices that have the same
// parents, and their uplinks are drawn as short stubs. A sign is the symbol that shows how much harm a cable's failure
// does.
import { groups, max, sort } from 'd3-array';
import type { Cable } from '../../assess/data.ts';
import { type Box, type PlacedDevice, type Placement, sagPx, STUB_PITCH_PX, STUB_PX } from './placement.ts';

export interface Point {
  x: number;
  y: number;
}

export interface Wire {
  cable: Cable;
  /** The device at the cable's lower or right-hand end. In keyboard order, the cable comes right after this device. */
  owner: PlacedDevice;
  path: string;
  /** The position of the cable's harm symbol. It is absent if other symbols leave no room. */
  sign?: Point;
}

export interface Wiring {
  wires: Wire[];
  /** The paths from each frame to its parents. Each stands for all the stubs in the frame that lead to that parent. */
  bundles: string[];
}

/** A quadratic Bézier curve. */
type Curve = [from: Point, control: Point, to: Point];

interface PlacedCable {
  cable: Cable;
  upper: PlacedDevice;
  lower: PlacedDevice;
}

const SIGN_PX = 15;
/** The positions to try for the symbol on a cable within one tier, as fractions of the cable's length. */
const SAME_TIER_SIGN_FRACTIONS = [0.5, 0.68, 0.32, 0.8, 0.2, 0.59, 0.41];
/**
 * The positions to try for the symbol on a cable between tiers. Such cables cross near their middles, where a symbol
 * could belong to either cable.
 */
const DOWNWARD_SIGN_FRACTIONS = [0.77, 0.68, 0.59, 0.32, 0.23, 0.5, 0.41];

const middleOf = ({ x, width }: Box): number => x + width / 2;

export function routeCables({ devices, frames }: Placement, cables: readonly Cable[]): Wiring {
  const placed = new Map(devices.map((each) => [each.device.index, each]));
  const placedCables = cables.flatMap((cable): PlacedCable[] => {
    const ends = cable.ends.flatMap((end) => placed.get(end) ?? []);
    const [upper, lower] = ends.sort((one, other) => one.device.tier - other.device.tier || one.x - other.x);
    return upper && lower ? [{ cable, upper, lower }] : [];
  });
  const sameTierCables = placedCables.filter(({ upper, lower }) => upper.device.tier === lower.device.tier);
  const uplinks = placedCables.filter(({ upper, lower }) => upper.device.tier !== lower.device.tier);
  const unframedUplinks = uplinks.filter(({ lower }) => !lower.frame);
  const toFrames = frames.flatMap((lower) =>
    lower.siblings.parents.flatMap(({ index }) => placed.get(index) ?? []).map((upper) => ({ upper, lower })),
  );
  const curveDown = downwardCurves([...unframedUplinks, ...toFrames]);
  const curves = [
    ...sameTierCurves(sameTierCables),
    ...unframedUplinks.map((placedCable) => ({ ...placedCable, curve: curveDown(placedCable) })),
  ];
  const freeSpotOn = signPlacer();
  return {
    wires: [
      ...curves.map(({ cable, lower, curve }) => ({
        cable,
        owner: lower,
        path: pathOf(curve),
        sign: freeSpotOn(curve),
      })),
      ...stubs(uplinks.filter(({ lower }) => lower.frame)),
    ],
    bundles: toFrames.map((placedCable) => pathOf(curveDown(placedCable))),
  };
}

/**
 * Returns a function that gives the curve of each line between tiers. The ends of the lines are spread along each box's
 * edge, in the order of their other ends, so that few lines cross.
 */
function downwardCurves<Line extends { upper: Box; lower: Box }>(lines: readonly Line[]): (line: Line) => Curve {
  const spread = (near: 'upper' | 'lower', far: 'upper' | 'lower'): Map<Line, number> =>
    new Map(
      groups(lines, (line) => line[near]).flatMap(([box, groupMembers]) => {
        const widestPx = (line: Line): number => ('siblings' in line.lower ? 90 : 18);
        const pitch = Math.min(max(groupMembers, widestPx) ?? 0, (box.width - 12) / groupMembers.length);
        const ordered = sort(groupMembers, (line) => middleOf(line[far]));
        return ordered.map((line, index): [Line, number] => [
          line,
          middleOf(box) + (index - (groupMembers.length - 1) / 2) * pitch,
        ]);
      }),
    );
  const [starts, ends] = [spread('upper', 'lower'), spread('lower', 'upper')];
  return (line) => {
    const from = { x: starts.get(line) ?? 0, y: line.upper.y + line.upper.height };
    return curveBetween(from, { x: ends.get(line) ?? 0, y: line.lower.y }, 0);
  };
}

/**
 * Routes the cables within one tier. A cable to the next device runs straight across, and any other hangs below the
 * row.
 */
function sameTierCurves(placedCables: readonly PlacedCable[]): (PlacedCable & { curve: Curve })[] {
  return groups(placedCables, ({ upper, lower }) => `${upper.device.index} ${lower.device.index}`).flatMap(
    ([, parallel]) =>
      parallel.map((placedCable, index) => {
        const { upper: left, lower: right } = placedCable;
        const columns = right.column - left.column;
        const offset = index - (parallel.length - 1) / 2;
        if (columns === 1) {
          const y = left.y + left.height / 2 + (offset * left.height) / (parallel.length + 1);
          return { ...placedCable, curve: curveBetween({ x: left.x + left.width, y }, { x: right.x, y }, offset * 4) };
        }
        const y = left.y + left.height;
        // A cable from a switch to itself hangs at its right-hand corner, clear of the cables that go down.
        const loopX = left.x + left.width - 4 - index * 20;
        const [fromX, toX] =
          columns === 0 ? [loopX - 16, loopX] : [middleOf(left) + 14 + offset * 10, middleOf(right) - 14 + offset * 10];
        const curve = curveBetween({ x: fromX, y }, { x: toX, y }, sagPx(columns));
        return { ...placedCable, curve };
      }),
  );
}

/**
 * Returns the stubs for uplinks inside frames. A device's top edge has one slot for each parent of its frame, so the
 * position of a stub shows where it leads.
 */
function stubs(placedCables: readonly PlacedCable[]): Wire[] {
  return groups(placedCables, ({ lower }) => lower).flatMap(([owner, groupMembers]) => {
    const parents = owner.frame?.siblings.parents ?? [];
    const slotPx = owner.width / parents.length;
    return groups(groupMembers, ({ upper }) => upper.device).flatMap(([parent, parallel]) =>
      parallel.map(({ cable }, index) => {
        const slotX = owner.x + (parents.indexOf(parent) + 0.5) * slotPx;
        const x = slotX + (index - (parallel.length - 1) / 2) * (STUB_PITCH_PX - 2);
        const sign = { x, y: owner.y - STUB_PX + 7 };
        return { cable, owner, path: `M${x},${owner.y}V${sign.y}`, sign };
      }),
    );
  });
}

function curveBetween(from: Point, to: Point, sag: number): Curve {
  return [from, { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 + 2 * sag }, to];
}

function pathOf([from, control, to]: Curve): string {
  return `M${from.x},${from.y}Q${control.x},${control.y} ${to.x},${to.y}`;
}

/** Returns a function that finds a point on a curve where a symbol will not cover any symbol that it placed earlier. */
function signPlacer(): (curve: Curve) => Point | undefined {
  const usedPoints: Point[] = [];
  const isFree = (point: Point): boolean =>
    usedPoints.every(({ x, y }) => Math.abs(x - point.x) >= SIGN_PX || Math.abs(y - point.y) >= SIGN_PX);
  return ([from, control, to]) => {
    const at = (fraction: number, axis: 'x' | 'y'): number =>
      (1 - fraction) ** 2 * from[axis] + 2 * fraction * (1 - fraction) * control[axis] + fraction ** 2 * to[axis];

    const fractions = to.y > from.y ? DOWNWARD_SIGN_FRACTIONS : SAME_TIER_SIGN_FRACTIONS;
    const spot = fractions.map((fraction) => ({ x: at(fraction, 'x'), y: at(fraction, 'y') })).find(isFree);
    if (spot) usedPoints.push(spot);
    return spot;
  };
}
