import type { Point } from '@dagrejs/dagre';

/** The number of passes over all the rows. */
const PASSES = 40;

/** Something that takes up space in a row: a node, or the place where a link passes through the row. */
export interface Slot {
  point: Point;
  /** The slot's width, including the gap that it needs beside it. */
  width: number;
}

/**
 * Narrows a layout, and returns its new width. The layout library keeps long links straight however wide that makes the
 * drawing. This function keeps the rows and the order within each row, but makes the drawing no wider than its fullest
 * row. It moves each slot as near as it can to the slots that `joins` connects it to.
 */
export function compact(slots: readonly Slot[], joins: readonly [Point, Point][]): number {
  const byY = new Map<number, Slot[]>();
  for (const slot of slots.toSorted((one, other) => one.point.y - other.point.y || one.point.x - other.point.x)) {
    byY.set(slot.point.y, [...(byY.get(slot.point.y) ?? []), slot]);
  }
  const rows = [...byY.values()];
  const neighbours = new Map(slots.map(({ point }): [Point, Point[]] => [point, []]));
  for (const [one, other] of joins) {
    neighbours.get(one)?.push(other);
    neighbours.get(other)?.push(one);
  }
  const width = Math.max(...rows.map(widthOf));
  const scale = width / Math.max(...slots.map(({ point }) => point.x));
  for (const { point } of slots) point.x *= scale;
  const wantedX = ({ point }: Slot): number => mean((neighbours.get(point) ?? []).map(({ x }) => x)) ?? point.x;
  for (let pass = 0; pass < PASSES; pass++) for (const row of rows.reverse()) packRow(row, wantedX, width);
  return width;
}

/**
 * Moves the slots of one row as near to `wantedX` as they can go without overlapping. It uses the "pool adjacent
 * violators" algorithm: slots that would overlap move as one block, to the mean of their wanted positions.
 */
function packRow(row: readonly Slot[], wantedX: (slot: Slot) => number, width: number): void {
  const blocks: { members: Slot[]; shift: number }[] = [];
  let packedWidth = 0;
  for (const slot of row) {
    const block = { members: [slot], shift: wantedX(slot) - packedWidth - slot.width / 2 };
    packedWidth += slot.width;
    for (let last = blocks.at(-1); last && last.shift > block.shift; last = blocks.at(-1)) {
      const members = [...last.members, ...block.members];
      block.shift = (last.shift * last.members.length + block.shift * block.members.length) / members.length;
      block.members = members;
      blocks.pop();
    }
    blocks.push(block);
  }
  let left = 0;
  for (const { members, shift } of blocks) {
    for (const slot of members) {
      slot.point.x = Math.max(0, Math.min(shift, width - packedWidth)) + left + slot.width / 2;
      left += slot.width;
    }
  }
}

function widthOf(row: readonly Slot[]): number {
  return row.reduce((sum, { width }) => sum + width, 0);
}

function mean(values: readonly number[]): number | null {
  return values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : null;
}
