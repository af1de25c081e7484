// A JavaScript string holds at most 512 MB, and a result can be larger, so JSON is written in pieces.

/** How a document is laid out. */
export interface JsonLayout {
  /** A value that is nested this deep is written on one line, with no spaces. */
  oneLineDepth: number;
  /** A value that is nested this deep is small enough to be turned into one string. */
  pieceDepth: number;
}

/** The layout of `JSON.stringify(value, null, 2)`. A piece is at most one bridge's part of one step. */
export const INDENTED: JsonLayout = { oneLineDepth: Infinity, pieceDepth: 6 };
/** Each step, fault and warning of a result gets one line. The file is less than half as large as with `INDENTED`. */
export const LINE_PER_STEP: JsonLayout = { oneLineDepth: 2, pieceDepth: 4 };
/** The layout of `JSON.stringify(value)`. */
export const ONE_LINE: JsonLayout = { oneLineDepth: 0, pieceDepth: 4 };

const CHUNK_CHARACTERS = 2 ** 16;

/**
 * A placeholder for a value that is already stored as JSON text. The text is read only when it is about to be written.
 */
export class StoredJson {
  constructor(readonly read: () => string) {}
}

/** Yields the JSON of plain data in chunks of a good size to write, with a line break at the end. */
export function* jsonChunks(document: unknown, layout: JsonLayout): Generator<string> {
  let chunk = '';
  for (const piece of piecesOf(document, 0, layout)) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield `${chunk}\n`;
}

function* piecesOf(value: unknown, depth: number, layout: JsonLayout): Generator<string> {
  if (value instanceof StoredJson) return yield value.read();
  const isOneLine = depth >= layout.oneLineDepth;
  const margin = isOneLine ? '' : `\n${'  '.repeat(depth)}`;
  if (typeof value !== 'object' || value === null || depth >= layout.pieceDepth || hasToJson(value)) {
    return yield isOneLine ? JSON.stringify(value) : JSON.stringify(value, null, 2).replaceAll('\n', margin);
  }
  const isArray = Array.isArray(value);
  const [indent, colon] = isOneLine ? ['', ':'] : [`${margin}  `, ': '];
  let separator = '';
  yield isArray ? '[' : '{';
  for (const [key, member] of isArray ? value.entries() : Object.entries(value)) {
    if (member === undefined && !isArray) continue;
    yield `${separator}${indent}${isArray ? '' : JSON.stringify(key) + colon}`;
    yield* piecesOf(member ?? null, depth + 1, layout);
    separator = ',';
  }
  yield `${separator && margin}${isArray ? ']' : '}'}`;
}

function hasToJson(value: object): boolean {
  return 'toJSON' in value && typeof value.toJSON === 'function';
}
