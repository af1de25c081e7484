import { Packr } from 'msgpackr/pack';

/** The largest message. It leaves room for the status of a bridge with thousands of trees. */
export const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;

const packr = new Packr({ useRecords: false, mapsAsObjects: true, structuredClone: false });

export function encodeMessage(message: unknown): Uint8Array {
  return packr.pack(message);
}

/** Throws unless the bytes are exactly one MessagePack value. */
export function decodeMessage(bytes: unknown): unknown {
  if (!(bytes instanceof Uint8Array)) throw new TypeError('a control message must be binary');
  return packr.unpack(bytes);
}
