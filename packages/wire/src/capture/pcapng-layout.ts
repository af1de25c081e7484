/** The type codes of pcapng blocks. */
export const Block = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 } as const;
/** The codes of an interface block's options: opt_endofopt, if_name, if_tsresol and if_tsoffset. */
export const InterfaceOption = { end: 0, name: 2, resolution: 9, offset: 14 } as const;
export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** A block's type and length come before its body, and the length is repeated after the body. */
export const BLOCK_HEADER_BYTES = 8;
export const BLOCK_OVERHEAD_BYTES = 12;

/** The next three tables hold the offsets of fields from the start of a block's body. */
export const SectionField = { magic: 0, majorVersion: 4, length: 8, end: 16 } as const;
export const InterfaceField = { linkType: 0, options: 8 } as const;
export const PacketField = {
  interface: 0,
  timeHigh: 4,
  timeLow: 8,
  capturedLength: 12,
  originalLength: 16,
  data: 20,
} as const;

/** Rounds a length up to a multiple of 4 bytes, as pcapng requires. */
export function paddedLength(length: number): number {
  return Math.ceil(length / 4) * 4;
}
