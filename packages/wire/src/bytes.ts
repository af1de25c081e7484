import type { Mac } from './identifiers.ts';

// These functions read and write big-endian numbers. They avoid DataView, which would cost an allocation for each
// frame. Bytes past the end of the array read as 0.

export function readU8(bytes: Uint8Array, offset: number): number {
  return bytes[offset] ?? 0;
}

export function readU16(bytes: Uint8Array, offset: number): number {
  return (readU8(bytes, offset) << 8) | readU8(bytes, offset + 1);
}

export function readU32(bytes: Uint8Array, offset: number): number {
  return readU16(bytes, offset) * 0x10000 + readU16(bytes, offset + 2);
}

export function readMac(bytes: Uint8Array, offset: number): Mac {
  return readU16(bytes, offset) * 2 ** 32 + readU32(bytes, offset + 2);
}

export function writeU16(bytes: Uint8Array, offset: number, value: number): void {
  bytes[offset] = value >>> 8;
  bytes[offset + 1] = value;
}

export function writeU32(bytes: Uint8Array, offset: number, value: number): void {
  writeU16(bytes, offset, value >>> 16);
  writeU16(bytes, offset + 2, value);
}

export function writeMac(bytes: Uint8Array, offset: number, mac: Mac): void {
  writeU16(bytes, offset, Math.floor(mac / 2 ** 32));
  writeU32(bytes, offset + 2, mac % 2 ** 32);
}
