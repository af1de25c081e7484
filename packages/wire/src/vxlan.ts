import { readU32, readU8, writeU32 } from './bytes.ts';

/** The length of a VXLAN header (RFC 7348). */
export const VXLAN_HEADER_BYTES = 8;
const VNI_VALID = 0x08;

export function writeVxlanHeader(target: Uint8Array, vni: number): void {
  writeU32(target, 0, VNI_VALID << 24);
  writeU32(target, 4, vni << 8);
}

/** Returns the datagram's VNI, or null if it is not VXLAN. Reserved bits are ignored, as the RFC requires. */
export function vxlanVni(datagram: Uint8Array): number | null {
  if (datagram.length < VXLAN_HEADER_BYTES || !(readU8(datagram, 0) & VNI_VALID)) return null;
  return readU32(datagram, 4) >>> 8;
}
