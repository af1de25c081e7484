/** A 48-bit MAC address. A JavaScript number holds it exactly. */
export type Mac = number;

/**
 * All 64 bits of a bridge id as fixed-width lower-case hexadecimal: `8000.020000000001`.
 * Comparing two ids as strings gives the same order as comparing them as numbers.
 */
export type BridgeId = string;

/** An IPv4 address as an unsigned 32-bit number. */
export type Ipv4 = number;

/** Builds a bridge id. `priority` is all of its first 16 bits, so it includes any system id extension. */
export function bridgeId(priority: number, mac: Mac): BridgeId {
  const high = Math.floor(mac / 2 ** 32);
  return `${hex16(priority)}.${hex16(high)}${hex16(mac >>> 16)}${hex16(mac)}`;
}

/**
 * Returns the low 16 bits as four hexadecimal digits. `toString(16)` on a whole MAC address would be slower, because V8
 * treats so large a number as floating point.
 */
function hex16(value: number): string {
  return hexByte(value >>> 8) + hexByte(value);
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function hexByte(value: number): string {
  return HEX_BYTES[value & 0xff] ?? '';
}

export function bridgeIdPriority(id: BridgeId): number {
  return parseInt(id.slice(0, 4), 16);
}

export function bridgeIdMac(id: BridgeId): Mac {
  return parseInt(id.slice(5), 16);
}

export function formatMac(mac: Mac): string {
  return mac
    .toString(16)
    .padStart(12, '0')
    .replace(/(..)(?!$)/g, '$1:');
}

export function formatIpv4(address: Ipv4): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.');
}
