import { readMac, readU16, writeMac, writeU16 } from './bytes.ts';
import type { Mac } from './identifiers.ts';

export const BROADCAST: Mac = 0xffffffffffff;
export const ETHERNET_HEADER_BYTES = 14;
export const VLAN_TAG_BYTES = 4;
/** The minimum length of a frame without its frame check sequence, which the lab's links do not carry. */
export const MIN_FRAME_BYTES = 60;
/** A value up to this in the type field is an 802.3 length. A larger value is an EtherType. */
export const MAX_802_3_LENGTH = 1500;

export const EtherType = { ipv4: 0x0800, arp: 0x0806, vlan: 0x8100 } as const;

const TYPE_OFFSET = 12;
const FIRST_LINK_LOCAL: Mac = 0x0180c2000000;

export function isMulticast(mac: Mac): boolean {
  return ((mac / 2 ** 40) & 1) === 1;
}

/**
 * Whether an address is one of the 16 that 802.1D reserves, from 01:80:c2:00:00:00. Bridges do not relay frames to
 * them.
 */
export function isLinkLocal(mac: Mac): boolean {
  return mac >= FIRST_LINK_LOCAL && mac <= FIRST_LINK_LOCAL + 0xf;
}

export function destinationOf(frame: Uint8Array): Mac {
  return readMac(frame, 0);
}

export function sourceOf(frame: Uint8Array): Mac {
  return readMac(frame, 6);
}

function isTagged(frame: Uint8Array): boolean {
  return frame.length >= ETHERNET_HEADER_BYTES + VLAN_TAG_BYTES && readU16(frame, TYPE_OFFSET) === EtherType.vlan;
}

/** Returns the VLAN id in the 802.1Q tag, or null if there is no tag. The id is 0 in a priority-tagged frame. */
export function vlanTagOf(frame: Uint8Array): number | null {
  return isTagged(frame) ? readU16(frame, ETHERNET_HEADER_BYTES) & 0xfff : null;
}

export function tagPriorityOf(frame: Uint8Array): number {
  return isTagged(frame) ? readU16(frame, ETHERNET_HEADER_BYTES) >>> 13 : 0;
}

/** Returns the offset of the payload, which follows the VLAN tag if there is one. */
export function payloadOffsetOf(frame: Uint8Array): number {
  return ETHERNET_HEADER_BYTES + (isTagged(frame) ? VLAN_TAG_BYTES : 0);
}

/** Returns the EtherType or 802.3 length, which follows the VLAN tag if there is one. */
export function etherTypeOf(frame: Uint8Array): number {
  return readU16(frame, payloadOffsetOf(frame) - 2);
}

/** Returns a copy of the frame with this VLAN tag. Any tag that the frame had is replaced. */
export function tagFrame(frame: Uint8Array, vlan: number, priority = 0): Uint8Array {
  const tagged = copyWithTagSpace(frame, VLAN_TAG_BYTES);
  writeU16(tagged, TYPE_OFFSET, EtherType.vlan);
  writeU16(tagged, ETHERNET_HEADER_BYTES, (priority << 13) | vlan);
  return tagged;
}

export function untagFrame(frame: Uint8Array): Uint8Array {
  return copyWithTagSpace(frame, 0);
}

/** Returns a copy of the frame without its tag, and with `tagBytes` zero bytes where a tag goes. */
function copyWithTagSpace(frame: Uint8Array, tagBytes: number): Uint8Array {
  // `slice` is faster here than `subarray`, which would make V8 move the small array's bytes off its heap.
  const rest = frame.slice(payloadOffsetOf(frame) - 2);
  const copy = new Uint8Array(Math.max(MIN_FRAME_BYTES, TYPE_OFFSET + tagBytes + rest.length));
  copy.set(frame.slice(0, TYPE_OFFSET));
  copy.set(rest, TYPE_OFFSET + tagBytes);
  return copy;
}

/** Returns an untagged frame with a payload of zeros, padded to the minimum length. */
export function blankFrame(destination: Mac, source: Mac, typeOrLength: number, payloadBytes: number): Uint8Array {
  const frame = new Uint8Array(Math.max(MIN_FRAME_BYTES, ETHERNET_HEADER_BYTES + payloadBytes));
  writeMac(frame, 0, destination);
  writeMac(frame, 6, source);
  writeU16(frame, TYPE_OFFSET, typeOrLength);
  return frame;
}
