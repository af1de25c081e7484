import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { LINKTYPE_ETHERNET } from './captured-frame.ts';
import {
  Block,
  BLOCK_HEADER_BYTES,
  BLOCK_OVERHEAD_BYTES,
  BYTE_ORDER_MAGIC,
  InterfaceField,
  InterfaceOption,
  PacketField,
  paddedLength,
  SectionField,
} from './pcapng-layout.ts';

const UNKNOWN_LENGTH = -1n;

/** Returns the start of a pcapng file, with an Ethernet interface for each name. Timestamps are in microseconds. */
export function pcapngHeader(interfaceNames: readonly string[]): Uint8Array {
  const section = encodeBlock(Block.section, SectionField.end, new Uint8Array(), (body) => {
    body.setUint32(SectionField.magic, BYTE_ORDER_MAGIC, true);
    body.setUint16(SectionField.majorVersion, 1, true);
    body.setBigInt64(SectionField.length, UNKNOWN_LENGTH, true);
  });
  return concatBytes(section, ...interfaceNames.map(interfaceBlock));
}

function interfaceBlock(name: string): Uint8Array {
  const text = utf8ToBytes(name);
  const endOfOptions = new Uint8Array(4);
  return encodeBlock(Block.interface, InterfaceField.options + 4, concatBytes(text, endOfOptions), (body) => {
    body.setUint16(InterfaceField.linkType, LINKTYPE_ETHERNET, true);
    body.setUint16(InterfaceField.options, InterfaceOption.name, true);
    body.setUint16(InterfaceField.options + 2, text.length, true);
  });
}

export function pcapngPacket(interfaceIndex: number, epochMs: number, frame: Uint8Array): Uint8Array {
  const epochUs = Math.round(epochMs * 1000);
  return encodeBlock(Block.packet, PacketField.data, frame, (body) => {
    body.setUint32(PacketField.interface, interfaceIndex, true);
    body.setUint32(PacketField.timeHigh, Math.floor(epochUs / 2 ** 32), true);
    body.setUint32(PacketField.timeLow, epochUs % 2 ** 32, true);
    body.setUint32(PacketField.capturedLength, frame.length, true);
    body.setUint32(PacketField.originalLength, frame.length, true);
  });
}

/** Builds a block whose body is `fixedBytes` of fields, which `fill` writes, followed by `tail` and its padding. */
function encodeBlock(type: number, fixedBytes: number, tail: Uint8Array, fill: (body: DataView) => void): Uint8Array {
  const bytes = new Uint8Array(BLOCK_OVERHEAD_BYTES + fixedBytes + paddedLength(tail.length));
  const view = new DataView(bytes.buffer);
  view.setUint32(0, type, true);
  view.setUint32(4, bytes.length, true);
  fill(new DataView(bytes.buffer, BLOCK_HEADER_BYTES));
  bytes.set(tail, BLOCK_HEADER_BYTES + fixedBytes);
  view.setUint32(bytes.length - 4, bytes.length, true);
  return bytes;
}
