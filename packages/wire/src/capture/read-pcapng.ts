import { bytesOf, CaptureError, requireBytes, requireEthernet, type CapturedFrame } from './captured-frame.ts';
import {
  Block,
  BLOCK_HEADER_BYTES,
  BLOCK_OVERHEAD_BYTES,
  BYTE_ORDER_MAGIC,
  InterfaceField,
  InterfaceOption,
  PacketField,
  paddedLength,
} from './pcapng-layout.ts';

interface RawBlock {
  type: number;
  offset: number;
  body: DataView;
  littleEndian: boolean;
}

interface Interface {
  linkType: number;
  ticksPerS: number;
  offsetS: number;
  name?: string;
}

export function* readPcapng(file: DataView): Generator<CapturedFrame> {
  let interfaces: Interface[] = [];
  let number = 0;
  for (const block of blocksOf(file)) {
    if (block.type === Block.section) interfaces = [];
    else if (block.type === Block.interface) interfaces.push(readInterface(block));
    else if (block.type === Block.simplePacket) yield { number: ++number, ...readSimplePacket(block, interfaces) };
    else if (block.type === Block.packet || block.type === Block.oldPacket) {
      yield { number: ++number, ...readPacket(block, interfaces) };
    }
  }
}

function* blocksOf(file: DataView): Generator<RawBlock> {
  let littleEndian = true;
  for (let offset = 0; offset < file.byteLength;) {
    requireBytes(file, offset, BLOCK_OVERHEAD_BYTES, 'a block');
    const type = file.getUint32(offset, littleEndian);
    const start = offset + BLOCK_HEADER_BYTES;
    if (type === Block.section) {
      littleEndian = file.getUint32(start, true) === BYTE_ORDER_MAGIC;
      if (file.getUint32(start, littleEndian) !== BYTE_ORDER_MAGIC) {
        throw new CaptureError(start, 'the section has no byte-order mark');
      }
    }
    const length = file.getUint32(offset + 4, littleEndian);
    if (length < BLOCK_OVERHEAD_BYTES || length % 4 !== 0) {
      throw new CaptureError(offset, `a block cannot be ${length} bytes long`);
    }
    requireBytes(file, offset, length, 'a block');
    if (file.getUint32(offset + length - 4, littleEndian) !== length) {
      throw new CaptureError(offset, "the block's two lengths differ");
    }
    const body = new DataView(file.buffer, file.byteOffset + start, length - BLOCK_OVERHEAD_BYTES);
    yield { type, offset, body, littleEndian };
    offset += length;
  }
}

function requireBody({ body, offset }: RawBlock, count: number): void {
  if (count > body.byteLength) throw new CaptureError(offset, 'the block is too short for what it holds');
}

function readInterface(block: RawBlock): Interface {
  const { body, littleEndian } = block;
  requireBody(block, InterfaceField.options);
  const linkType = body.getUint16(InterfaceField.linkType, littleEndian);
  const result: Interface = { linkType, ticksPerS: 1e6, offsetS: 0 };
  for (let at: number = InterfaceField.options; at < body.byteLength;) {
    const code = body.getUint16(at, littleEndian);
    const length = body.getUint16(at + 2, littleEndian);
    const value = at + 4;
    if (code === InterfaceOption.end) break;
    requireBody(block, value + length);
    if (code === InterfaceOption.name) {
      result.name = new TextDecoder().decode(bytesOf(body, value, length)).split('\0', 1)[0];
    } else if (code === InterfaceOption.resolution && length === 1) {
      const exponent = body.getUint8(value);
      result.ticksPerS = exponent & 0x80 ? 2 ** (exponent & 0x7f) : 10 ** exponent;
    } else if (code === InterfaceOption.offset && length === 8) {
      result.offsetS = Number(body.getBigInt64(value, littleEndian));
    }
    at = value + paddedLength(length);
  }
  return result;
}

function ethernetInterface(block: RawBlock, interfaces: Interface[], index: number): Interface {
  const found = interfaces[index];
  if (!found)
    throw new CaptureError(block.offset, `the packet names interface ${index}, which the file does not define`);
  requireEthernet(found.linkType, block.offset);
  return found;
}

function readPacket(block: RawBlock, interfaces: Interface[]): Omit<CapturedFrame, 'number'> {
  const { body, littleEndian } = block;
  requireBody(block, PacketField.data);
  const field = (offset: number): number => body.getUint32(offset, littleEndian);
  const index = block.type === Block.oldPacket ? body.getUint16(0, littleEndian) : field(PacketField.interface);
  const { ticksPerS, offsetS, name } = ethernetInterface(block, interfaces, index);
  requireBody(block, PacketField.data + field(PacketField.capturedLength));
  const ticks = field(PacketField.timeHigh) * 2 ** 32 + field(PacketField.timeLow);
  return {
    epochMs: offsetS * 1000 + ticks / (ticksPerS / 1000),
    frame: bytesOf(body, PacketField.data, field(PacketField.capturedLength)),
    interfaceName: name,
  };
}

/** Reads a Simple Packet Block, which has a length and the data but no timestamp. */
function readSimplePacket(block: RawBlock, interfaces: Interface[]): Omit<CapturedFrame, 'number'> {
  requireBody(block, 4);
  const length = Math.min(block.body.getUint32(0, block.littleEndian), block.body.byteLength - 4);
  const { name } = ethernetInterface(block, interfaces, 0);
  return { epochMs: 0, frame: bytesOf(block.body, 4, length), interfaceName: name };
}
