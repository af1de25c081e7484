import { readMac, readU16, readU32, writeMac, writeU16, writeU32 } from './bytes.ts';
import { blankFrame, BROADCAST, ETHERNET_HEADER_BYTES, EtherType, etherTypeOf, payloadOffsetOf } from './ethernet.ts';
import type { Ipv4, Mac } from './identifiers.ts';

export interface Arp {
  op: 'request' | 'reply';
  senderMac: Mac;
  senderIp: Ipv4;
  targetMac: Mac;
  targetIp: Ipv4;
}

/** The offsets of an ARP packet's fields (RFC 826). */
const Offset = { op: 6, senderMac: 8, senderIp: 14, targetMac: 18, targetIp: 24, end: 28 } as const;
const Op = { request: 1, reply: 2 } as const;
/** The first six bytes: the hardware type (Ethernet), the protocol type (IPv4), and the sizes of their addresses. */
const FIXED_FIELDS = [0, 1, 8, 0, 6, 4];

export function encodeArp(arp: Arp): Uint8Array {
  const frame = blankFrame(arp.op === 'request' ? BROADCAST : arp.targetMac, arp.senderMac, EtherType.arp, Offset.end);
  const body = frame.subarray(ETHERNET_HEADER_BYTES);
  body.set(FIXED_FIELDS);
  writeU16(body, Offset.op, Op[arp.op]);
  writeMac(body, Offset.senderMac, arp.senderMac);
  writeU32(body, Offset.senderIp, arp.senderIp);
  writeMac(body, Offset.targetMac, arp.targetMac);
  writeU32(body, Offset.targetIp, arp.targetIp);
  return frame;
}

/** Returns null unless the frame is an ARP request or reply for IPv4 over Ethernet. */
export function decodeArp(frame: Uint8Array): Arp | null {
  if (etherTypeOf(frame) !== EtherType.arp) return null;
  const body = frame.subarray(payloadOffsetOf(frame));
  if (body.length < Offset.end || FIXED_FIELDS.some((byte, index) => body[index] !== byte)) return null;
  const op = readU16(body, Offset.op);
  if (op !== Op.request && op !== Op.reply) return null;
  return {
    op: op === Op.request ? 'request' : 'reply',
    senderMac: readMac(body, Offset.senderMac),
    senderIp: readU32(body, Offset.senderIp),
    targetMac: readMac(body, Offset.targetMac),
    targetIp: readU32(body, Offset.targetIp),
  };
}
