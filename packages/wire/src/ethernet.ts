import { readMac, readU16, writeMac, writeU16 } from './bytes.ts';
import type { Mac } from './identifiers.ts';

export const BROADCAST: Mac = 0xffffffffffff;
export const ETHERNET_HEADER_BYTES = 14;
export const VLAN_TAG_BYTES = 4;
/** Without the frame check sequence, which no link here carries. */
export const MIN_FRAME_BYTES = 60;
/** A larger value in the type field is an EtherType; this or less is an 802.3 length. */
export const MAX_802_3_LENGTH = 1500;

export const EtherType = { ipv4: 0x0800, arp: 0x0806, vlan: 0x8100 } as const;

const TYPE_OFFSET = 12;
const FIRST_LINK_LOCAL: Mac = 0x0180c2000000;

export function isMulticast(mac: Mac): boolean {
  return ((mac / 2 ** 40) & 1) === 1;
}

/** The reserved addresses, which no bridge relays. */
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

/** The 802.1Q tag's VLAN id, which is 0 in a priority-tagged frame, or null without a tag. */
export function vlanTagOf(frame: Uint8Array): number | null {
  return isTagged(frame) ? readU16(frame, ETHERNET_HEADER_BYTES) & 0xfff : null;
}

export function tagPriorityOf(frame: Uint8Array): number {
  return isTagged(frame) ? readU16(frame, ETHERNET_HEADER_BYTES) >>> 13 : 0;
}

/** Where the payload starts, past any tag. */
export function payloadOffsetOf(frame: Uint8Array): number {
  return ETHERNET_HEADER_BYTES + (isTagged(frame) ? VLAN_TAG_BYTES : 0);
}

/** The EtherType or 802.3 length, past any tag. */
export function etherTypeOf(frame: Uint8Array): number {
  return readU16(frame, payloadOffsetOf(frame) - 2);
}

/** A copy with this tag, in place of any that the frame has. */
export function tagFrame(frame: Uint8Array, vlan: number, priority = 0): Uint8Array {
  const tagged = copyAroundTag(frame, VLAN_TAG_BYTES);
  writeU16(tagged, TYPE_OFFSET, EtherType.vlan);
  writeU16(tagged, ETHERNET_HEADER_BYTES, (priority << 13) | vlan);
  return tagged;
}

export function untagFrame(frame: Uint8Array): Uint8Array {
  return copyAroundTag(frame, 0);
}

function copyAroundTag(frame: Uint8Array, gapBytes: number): Uint8Array {
  // A view of a small array makes V8 move it off its heap, which costs more than a copy.
  const rest = frame.slice(payloadOffsetOf(frame) - 2);
  const copy = new Uint8Array(Math.max(MIN_FRAME_BYTES, TYPE_OFFSET + gapBytes + rest.length));
  copy.set(frame.slice(0, TYPE_OFFSET));
  copy.set(rest, TYPE_OFFSET + gapBytes);
  return copy;
}

/** An untagged frame, padded, whose payload is still zeros. */
export function blankFrame(destination: Mac, source: Mac, typeOrLength: number, payloadBytes: number): Uint8Array {
  const frame = new Uint8Array(Math.max(MIN_FRAME_BYTES, ETHERNET_HEADER_BYTES + payloadBytes));
  writeMac(frame, 0, destination);
  writeMac(frame, 6, source);
  writeU16(frame, TYPE_OFFSET, typeOrLength);
  return frame;
}
