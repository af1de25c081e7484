import { bytesOf, CaptureError, requireBytes, requireEthernet, type CapturedFrame } from './captured-frame.ts';
import { Block } from './pcapng-layout.ts';
import { readPcapng } from './read-pcapng.ts';

/** A pcap file's magic number says whether its timestamps count microseconds or nanoseconds. */
const PCAP_TICKS_PER_MS = new Map([
  [0xa1b2c3d4, 1e3],
  [0xa1b23c4d, 1e6],
]);
const PcapHeader = { linkType: 20, end: 24 } as const;
const PcapRecord = { seconds: 0, fraction: 4, capturedLength: 8, end: 16 } as const;
const GZIP_MAGIC = 0x1f8b;

/**
 * Reads a pcap or pcapng file. For a damaged file, it yields every frame before the damage and then throws a
 * `CaptureError`.
 */
export function* readCapture(bytes: Uint8Array): Generator<CapturedFrame> {
  const file = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 4) throw new CaptureError(0, `the file is ${bytes.length ? 'too short for a capture' : 'empty'}`);
  if (file.getUint32(0) === Block.section) return yield* readPcapng(file);
  for (const littleEndian of [true, false]) {
    const ticksPerMs = PCAP_TICKS_PER_MS.get(file.getUint32(0, littleEndian));
    if (ticksPerMs) return yield* readPcap(file, littleEndian, ticksPerMs);
  }
  const compressed = file.getUint16(0) === GZIP_MAGIC;
  throw new CaptureError(0, compressed ? 'the file is compressed; gunzip it first' : 'this is neither pcap nor pcapng');
}

function* readPcap(file: DataView, littleEndian: boolean, ticksPerMs: number): Generator<CapturedFrame> {
  const field = (offset: number): number => file.getUint32(offset, littleEndian);
  requireBytes(file, 0, PcapHeader.end, 'its header');
  // The link type is in the low 16 bits of its field. The upper bits describe the frame check sequence.
  requireEthernet(field(PcapHeader.linkType) & 0xffff, PcapHeader.linkType);
  for (let offset: number = PcapHeader.end, number = 1; offset < file.byteLength; number++) {
    requireBytes(file, offset, PcapRecord.end, `frame ${number}`);
    const length = field(offset + PcapRecord.capturedLength);
    requireBytes(file, offset, PcapRecord.end + length, `frame ${number}`);
    const epochMs = field(offset + PcapRecord.seconds) * 1000 + field(offset + PcapRecord.fraction) / ticksPerMs;
    yield { number, epochMs, frame: bytesOf(file, offset + PcapRecord.end, length) };
    offset += PcapRecord.end + length;
  }
}
