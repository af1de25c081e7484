import { closeSync, openSync, readSync } from 'node:fs';
import { LabError, withPlace } from '../lab-error.ts';
import { LIMITS } from '../limits.ts';

const CHUNK_BYTES = 65_536;

const NOT_TEXT = 'this is not text in UTF-8, UTF-16 or Windows-1252';

const READ_FAILURES: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission to read it is denied',
};

/** Reads a text file as people save them: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
export function readText(path: string, warn?: (message: string) => void): string {
  const text = decode(path, warn);
  if (text.includes('\0')) throw new LabError(NOT_TEXT, { file: path });
  return text;
}

/**
 * Reads a text file that may be a terminal log. Such logs hold NUL characters after carriage returns and as padding,
 * and these are removed.
 */
export function readLog(path: string, warn?: (message: string) => void): string {
  const text = decode(path, warn);
  if (text.includes('\0') && text.includes('\x01')) throw new LabError(NOT_TEXT, { file: path });
  return text.replaceAll('\0', '');
}

function decode(path: string, warn?: (message: string) => void): string {
  const bytes = readBounded(path);
  const unicode = decodeUnicode(bytes);
  // Without `stream`, the decoder of some Node.js releases reads 0x80 to 0x9f as Latin-1.
  const text = unicode ?? new TextDecoder('windows-1252').decode(bytes, { stream: true });
  const line = unicode === undefined ? garbledLine(bytes) : undefined;
  if (line)
    warn?.(withPlace('this is read as Windows-1252, but looks garbled; save the file as UTF-8', { file: path, line }));
  return text;
}

/**
 * Returns the first line that does not look like Windows-1252. Four accented letters in a row suggest another code
 * page, and some pairs of bytes suggest UTF-8.
 */
function garbledLine(bytes: Buffer): number | undefined {
  const lines = bytes.toString('latin1').split('\n');
  return lines.findIndex((line) => /[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]/.test(line)) + 1 || undefined;
}

/** Reads in chunks, since a pipe has no size to ask for. */
function readBounded(file: string): Buffer {
  const chunks: Buffer[] = [];
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    for (let total = 0; total <= LIMITS.fileBytes;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const count = readSync(descriptor, chunk);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    throw new LabError(READ_FAILURES[String(error.code)] ?? `it cannot be read (${error.code})`, { file });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw new LabError(`the file is over the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`, { file });
}

function decodeUnicode(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 is recognised by the zero byte in its first character (YAML 1.2, section 5.2).
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
