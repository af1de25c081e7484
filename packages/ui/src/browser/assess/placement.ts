// Gives each device its position. A block is a row of devices (its "heads") with the blocks below them, and siblings
// are blocks with the same parent devices. When there are many siblings, they wrap into rows inside a frame. Each
// uplink in a frame is drawn as a short stub, so that no cable has to cross the rows above it.
import { max, sum } from 'd3-array';
import type { Cable } from '../../assess/data.ts';
import { shorten, textWidthPx } from '../text.ts';
import type { Block, Siblings } from './blocks.ts';
import type { TieredDevice } from './tiers.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface PlacedDevice extends Box {
  device: TieredDevice;
  label: string;
  /** The device's position in the top tier of its block, counted from the left. */
  column: number;
  /** The frame that contains the device, if there is one. The device's uplinks are then drawn as stubs. */
  frame?: Frame;
}

export interface Frame extends Box {
  siblings: Siblings;
}

export interface Placement {
  width: number;
  height: number;
  /** Whether the devices are drawn small, with a name and no second line. */
  isCompact: boolean;
  devices: PlacedDevice[];
  frames: Frame[];
}

/** A part of the drawing whose size is known. `put` places it at a position. */
interface Piece {
  width: number;
  height: number;
  put(x: number, y: number, frame?: Frame): void;
}

/** The target width of the drawing. The drawing is wider only if a tier cannot be wrapped. */
const WIDTH_PX = 1000;
export const NAME_FONT_PX = 11;
export const STUB_PX = 17;
export const STUB_PITCH_PX = 16;
/**
 * A network is drawn with small boxes if it has more devices than this, or would be wider than
 * `MAX_FULL_SIZE_WIDTH_PX`.
 */
const MAX_FULL_SIZE_DEVICES = 80;
const MAX_FULL_SIZE_WIDTH_PX = 1300;
/** Up to this many sibling blocks are drawn in one row without a frame, if they fit. */
const MAX_UNFRAMED_BLOCKS = 5;
const MAX_NAME_CHARACTERS = 22;
const GAP_PX = 6;
const PADDING_PX = 7;
const CAPTION_PX = 20;

/** Returns how far a cable between two devices in one row hangs below it, given the number of columns that it spans. */
export function sagPx(columns: number): number {
  return Math.min(18 + 13 * columns, 170);
}

type CablesOf = (device: TieredDevice) => readonly Cable[];

export function placeDevices(top: readonly Siblings[], cablesOf: CablesOf): Placement {
  const fullSize = sum(top, ({ size }) => size) <= MAX_FULL_SIZE_DEVICES && placeAtSize(top, cablesOf, false);
  return fullSize && fullSize.width <= MAX_FULL_SIZE_WIDTH_PX ? fullSize : placeAtSize(top, cablesOf, true);
}

function placeAtSize(top: readonly Siblings[], cablesOf: CablesOf, isCompact: boolean): Placement {
  const deviceHeight = isCompact ? 20 : 34;
  const devices: PlacedDevice[] = [];
  const frames: Frame[] = [];
  const labelOf = ({ name }: TieredDevice): string => shorten(name, MAX_NAME_CHARACTERS);
  const cablesBetween = (one: TieredDevice, other: TieredDevice): number =>
    cablesOf(one).filter(({ ends }) => ends[0] + ends[1] - one.index === other.index).length;

  /** Returns one width for all the top devices of sibling blocks, so that their rows line up. */
  const headWidthOf = ({ blocks, parents }: Siblings): number => {
    const widthsNeeded = blocks.flatMap(({ heads }) =>
      heads.map((head) => {
        const stubs = parents.length * (max(parents, (parent) => cablesBetween(head, parent)) ?? 0);
        return Math.max(
          textWidthPx(labelOf(head), NAME_FONT_PX, 600) + 26,
          blocks.length > 1 ? stubs * STUB_PITCH_PX : 0,
        );
      }),
    );
    return Math.ceil(Math.max(isCompact ? 56 : 94, ...widthsNeeded));
  };

  const blockPiece = ({ heads, below, size }: Block, headWidth: number, roomPx: number): Piece => {
    const gap = heads.length > 6 ? 22 : isCompact || heads.length > 3 ? 36 : 72;
    const tiles = heads.map((device, column): Piece => {
      const box = { width: headWidth, height: deviceHeight };
      return {
        ...box,
        put: (x, y, frame) => devices.push({ ...box, x, y, device, label: labelOf(device), column, frame }),
      };
    });
    const sags = heads.flatMap((one, column) =>
      heads.slice(column).flatMap((other, span) => {
        const isCabled = span === 0 ? cablesBetween(one, one) > 0 : span > 1 && one.neighbours.has(other);
        return isCabled ? sagPx(span) + 8 : [];
      }),
    );
    const lowerPieces = below.map((siblings) =>
      siblingsPiece(siblings, (roomPx * siblings.size) / (size - heads.length)),
    );
    const lowerRow = row(lowerPieces, 18);
    const cablesDown = sum(lowerPieces, ({ uplinkLines }) => uplinkLines);
    const isAllFramed = lowerPieces.every(({ isFramed }) => isFramed);
    const gapBelowHeadsPx =
      lowerPieces.length === 0 ? 0 : isAllFramed ? 16 + 3 * cablesDown : Math.min(32 + 7 * cablesDown, 130);
    return column([row(tiles, gap), lowerRow], (max(sags) ?? 0) + gapBelowHeadsPx);
  };

  const siblingsPiece = (siblings: Siblings, roomPx: number): Piece & { isFramed: boolean; uplinkLines: number } => {
    const { blocks, parents, size } = siblings;
    const headWidth = headWidthOf(siblings);
    const areSingleDevices = size === blocks.length;
    const gap = areSingleDevices ? GAP_PX : 14;
    const innerPx = roomPx - 2 * PADDING_PX;
    const minBlockPx = 3 * (headWidth + GAP_PX) + 2 * PADDING_PX + gap;
    const columns = Math.max(1, Math.min(blocks.length, Math.floor((innerPx + gap) / minBlockPx)));
    const pieces = blocks.map((block) => blockPiece(block, headWidth, (innerPx + gap) / columns - gap));
    const inOneRow = row(pieces, 24);
    if (blocks.length <= 2 || (blocks.length <= MAX_UNFRAMED_BLOCKS && inOneRow.width <= roomPx * 1.1)) {
      const heads = blocks.flatMap((block) => block.heads);
      const uplinkLines = sum(heads, (head) => sum(parents, (parent) => cablesBetween(head, parent)));
      return { ...inOneRow, isFramed: false, uplinkLines };
    }
    const rowGap = STUB_PX + (areSingleDevices ? 4 : 14);
    // Blocks of about the same width get cells of one width, so that they line up in columns.
    const cellPx = max(pieces, ({ width }) => width) ?? 0;
    const cells = pieces.map((piece) => (piece.width > 0.8 * cellPx ? centreIn(piece, cellPx) : piece));
    const rows = wrapIntoRows(cells, Math.max(innerPx, 2 * headWidth + gap), gap).map((each) => row(each, gap));
    const content = column(rows, rowGap, 0);
    if (parents.length === 0) return { ...content, isFramed: false, uplinkLines: 0 };
    const [width, height] = [content.width + 2 * PADDING_PX, CAPTION_PX + STUB_PX + content.height + PADDING_PX];
    const put = (x: number, y: number): void => {
      const frame = { x, y, width, height, siblings };
      frames.push(frame);
      content.put(x + PADDING_PX, y + CAPTION_PX + STUB_PX, frame);
    };
    return { width, height, put, isFramed: true, uplinkLines: parents.length };
  };

  const wholeDrawing = column(
    top.toSorted((one, other) => other.size - one.size).map((siblings) => siblingsPiece(siblings, WIDTH_PX)),
    30,
  );
  const margin = 12;
  wholeDrawing.put(margin, margin);
  return {
    width: wholeDrawing.width + 2 * margin,
    height: wholeDrawing.height + 2 * margin,
    isCompact,
    devices,
    frames,
  };
}

function row(pieces: readonly Piece[], gap: number): Piece {
  return {
    width: Math.max(0, sum(pieces, ({ width }) => width + gap) - gap),
    height: max(pieces, ({ height }) => height) ?? 0,
    put(x, y, frame) {
      for (const piece of pieces) {
        piece.put(x, y, frame);
        x += piece.width + gap;
      }
    },
  };
}

/** Stacks the pieces vertically. `align` is 0 to line them up on the left, and 0.5 to centre them. */
function column(pieces: readonly Piece[], gap: number, align = 0.5): Piece {
  const width = max(pieces, (piece) => piece.width) ?? 0;
  return {
    width,
    height: Math.max(0, sum(pieces, ({ height }) => height + gap) - gap),
    put(x, y, frame) {
      for (const piece of pieces) {
        piece.put(x + align * (width - piece.width), y, frame);
        y += piece.height + gap;
      }
    },
  };
}

function centreIn(piece: Piece, width: number): Piece {
  return { width, height: piece.height, put: (x, y, frame) => piece.put(x + (width - piece.width) / 2, y, frame) };
}

/** Splits the pieces into rows that are at most `roomPx` wide. */
function wrapIntoRows(pieces: readonly Piece[], roomPx: number, gap: number): Piece[][] {
  const rows: Piece[][] = [];
  for (const piece of pieces) {
    const last = rows.at(-1);
    if (last && row([...last, piece], gap).width <= roomPx + 0.5) last.push(piece);
    else rows.push([piece]);
  }
  return rows;
}
