import { readU16, readU32, readU8, writeU16, writeU32 } from './bytes.ts';
import {
  blankFrame,
  destinationOf,
  ETHERNET_HEADER_BYTES,
  EtherType,
  etherTypeOf,
  payloadOffsetOf,
  sourceOf,
} from './ethernet.ts';
import type { Ipv4, Mac } from './identifiers.ts';

/** An ICMP echo request or reply, with its IPv4 and Ethernet addresses. */
export interface Echo {
  kind: 'request' | 'reply';
  sourceMac: Mac;
  destinationMac: Mac;
  sourceIp: Ipv4;
  destinationIp: Ipv4;
  identifier: number;
  sequence: number;
  /** After decoding, the payload shares its memory with the frame. */
  payload: Uint8Array;
}

/** The offsets of the IPv4 header's fields (RFC 791). */
const IpOffset = {
  length: 2,
  fragment: 6,
  ttl: 8,
  protocol: 9,
  checksum: 10,
  source: 12,
  destination: 16,
  end: 20,
} as const;
/** The offsets of an ICMP echo's fields (RFC 792). */
const IcmpOffset = { type: 0, code: 1, checksum: 2, identifier: 4, sequence: 6, end: 8 } as const;
const IcmpType = { reply: 0, request: 8 } as const;
const VERSION_4_NO_OPTIONS = 0x45;
const PROTOCOL_ICMP = 1;
const DONT_FRAGMENT = 0x4000;
const FRAGMENT_MASK = 0x3fff;
const TTL = 64;

export function encodeEcho(echo: Echo): Uint8Array {
  const length = IpOffset.end + IcmpOffset.end + echo.payload.length;
  const frame = blankFrame(echo.destinationMac, echo.sourceMac, EtherType.ipv4, length);
  const ip = ETHERNET_HEADER_BYTES;
  frame[ip] = VERSION_4_NO_OPTIONS;
  writeU16(frame, ip + IpOffset.length, length);
  writeU16(frame, ip + IpOffset.fragment, DONT_FRAGMENT);
  frame[ip + IpOffset.ttl] = TTL;
  frame[ip + IpOffset.protocol] = PROTOCOL_ICMP;
  writeU32(frame, ip + IpOffset.source, echo.sourceIp);
  writeU32(frame, ip + IpOffset.destination, echo.destinationIp);
  const icmp = ip + IpOffset.end;
  writeU16(frame, ip + IpOffset.checksum, checksum(frame, ip, icmp));
  frame[icmp + IcmpOffset.type] = IcmpType[echo.kind];
  writeU16(frame, icmp + IcmpOffset.identifier, echo.identifier);
  writeU16(frame, icmp + IcmpOffset.sequence, echo.sequence);
  frame.set(echo.payload, icmp + IcmpOffset.end);
  writeU16(frame, icmp + IcmpOffset.checksum, checksum(frame, icmp, ip + length));
  return frame;
}

/** Returns null unless the frame is a complete, unfragmented echo whose IP and ICMP checksums are right. */
export function decodeEcho(frame: Uint8Array): Echo | null {
  if (etherTypeOf(frame) !== EtherType.ipv4) return null;
  const ip = payloadOffsetOf(frame);
  const icmp = ip + (readU8(frame, ip) & 0xf) * 4;
  const end = ip + readU16(frame, ip + IpOffset.length);
  if (readU8(frame, ip) >>> 4 !== 4 || icmp < ip + IpOffset.end || icmp + IcmpOffset.end > end || end > frame.length)
    return null;
  if (frame[ip + IpOffset.protocol] !== PROTOCOL_ICMP || readU16(frame, ip + IpOffset.fragment) & FRAGMENT_MASK)
    return null;
  const type = frame[icmp + IcmpOffset.type];
  if ((type !== IcmpType.request && type !== IcmpType.reply) || frame[icmp + IcmpOffset.code] !== 0) return null;
  if (checksum(frame, ip, icmp) !== 0 || checksum(frame, icmp, end) !== 0) return null;
  return {
    kind: type === IcmpType.request ? 'request' : 'reply',
    sourceMac: sourceOf(frame),
    destinationMac: destinationOf(frame),
    sourceIp: readU32(frame, ip + IpOffset.source),
    destinationIp: readU32(frame, ip + IpOffset.destination),
    identifier: readU16(frame, icmp + IcmpOffset.identifier),
    sequence: readU16(frame, icmp + IcmpOffset.sequence),
    payload: frame.subarray(icmp + IcmpOffset.end, end),
  };
}

/** Returns the Internet checksum (RFC 1071). The result is 0 for bytes that include their own correct checksum. */
function checksum(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let offset = start; offset < end; offset += 2) {
    sum += offset + 1 < end ? readU16(bytes, offset) : readU8(bytes, offset) << 8;
  }
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}
