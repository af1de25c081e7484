// A string holds at most 512 MB, and a result can be larger, so JSON is made in pieces.

/** How a document is laid out. */
export interface JsonLayout {
  /** A value this deep is written on one line, with no spaces. */
  oneLineDepth: number;
  /** A value this deep is small enough to be one piece. */
  pieceDepth: number;
}

/** As `JSON.stringify(value, null, 2)` writes it. A piece is at most one bridge's part of one step. */
export const INDENTED: JsonLayout = { oneLineDepth: Infinity, pieceDepth: 6 };
/** Each step, fault and warning of a result has one line. It is under half as large as `INDENTED`. */
export const LINE_PER_STEP: JsonLayout = { oneLineDepth: 2, pieceDepth: 4 };
/** As `JSON.stringify(value)` writes it. */
export const ONE_LINE: JsonLayout = { oneLineDepth: 0, pieceDepth: 4 };

const CHUNK_CHARACTERS = 2 ** 16;

/** Stands for a value that is JSON already, and is read only when its turn comes. */
export class StoredJson {
  constructor(readonly read: () => string) {}
}

/** The JSON of plain data, with a line break at its end, in chunks that suit a write. */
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
  if (typeof value !== 'object' || value === null || depth >= layout.pieceDepth || hasOwnJson(value)) {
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

function hasOwnJson(value: object): boolean {
  return 'toJSON' in value && typeof value.toJSON === 'function';
}
