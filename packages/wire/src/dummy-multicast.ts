import { blankFrame, ETHERNET_HEADER_BYTES, EtherType, MIN_FRAME_BYTES } from './ethernet.ts';
import type { Mac } from './identifiers.ts';

export const UPLINKFAST_ADDRESS: Mac = 0x01000ccdcdcd;

const PAYLOAD_BYTES = MIN_FRAME_BYTES - ETHERNET_HEADER_BYTES;
const PAYLOAD_START = [0xaa, 0xaa, 0x03, 0x00, 0x00, 0x0c, 0x01, 0x15];
/**
 * The type fields of the four frames: SNAP (an 802.3 length), ARP, AppleTalk and IPX. A switch that tracks stations by
 * protocol learns from at least one of them.
 */
const TYPES = [PAYLOAD_BYTES, EtherType.arp, 0x809b, 0x8137];

/** Returns the four untagged frames that UplinkFast sends on behalf of a station. Only their source address matters. */
export function encodeDummyMulticasts(station: Mac): Uint8Array[] {
  return TYPES.map((type) => {
    const frame = blankFrame(UPLINKFAST_ADDRESS, station, type, PAYLOAD_BYTES);
    frame.set(PAYLOAD_START, ETHERNET_HEADER_BYTES);
    return frame;
  });
}
