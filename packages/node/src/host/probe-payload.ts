/**
 * The payload holds "stpl", a flag byte and the full sequence number. It is padded so that the frame has the minimum
 * Ethernet size.
 */
const Offset = { magic: 0, oneWay: 4, sequence: 5, end: 18 } as const;
const MAGIC = 0x7374706c;

/** The data in each ping of a probe. `oneWay` tells the target to record the arrival instead of replying. */
export interface ProbePayload {
  sequence: number;
  oneWay: boolean;
}

export function encodeProbePayload({ sequence, oneWay }: ProbePayload): Uint8Array {
  const payload = Buffer.allocUnsafe(Offset.end).fill(0);
  payload.writeUInt32BE(MAGIC, Offset.magic);
  payload.writeUInt8(Number(oneWay), Offset.oneWay);
  payload.writeUInt32BE(sequence >>> 0, Offset.sequence);
  return payload;
}

/** Returns null for the payload of a ping that is not one of our probes. */
export function decodeProbePayload(bytes: Uint8Array): ProbePayload | null {
  if (bytes.length !== Offset.end || uint32At(bytes, Offset.magic) !== MAGIC) return null;
  return { sequence: uint32At(bytes, Offset.sequence), oneWay: bytes[Offset.oneWay] === 1 };
}

function uint32At(bytes: Uint8Array, offset: number): number {
  let value = 0;
  for (let index = offset; index < offset + 4; index++) value = value * 256 + (bytes[index] ?? 0);
  return value;
}
