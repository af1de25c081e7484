import { BPDU_BYTES, decodeBpdu, encodeBpdu, invalidFrame, type InvalidFrame } from './bpdu.ts';
import type { Bpdu, ConfigBpdu } from './bpdu-types.ts';
import { readU16, readU32, writeU16, writeU32 } from './bytes.ts';
import {
  blankFrame,
  destinationOf,
  ETHERNET_HEADER_BYTES,
  etherTypeOf,
  MAX_802_3_LENGTH,
  payloadOffsetOf,
  sourceOf,
  tagFrame,
  tagPriorityOf,
  vlanTagOf,
} from './ethernet.ts';
import type { Mac } from './identifiers.ts';

export const IEEE_BPDU_ADDRESS: Mac = 0x0180c2000000;
/** The address to which provider bridges (802.1ad) send their BPDUs. A customer bridge drops frames to it. */
export const PROVIDER_BPDU_ADDRESS: Mac = 0x0180c2000008;
/** The address of Cisco's Shared Spanning Tree Protocol (SSTP), which carries PVST+ on trunks. */
export const SSTP_ADDRESS: Mac = 0x01000ccccccd;

interface EthernetFields {
  source: Mac;
  tag: { vlan: number; priority: number } | null;
}

export interface IeeeFrame extends EthernetFields {
  kind: 'ieee';
  bpdu: Bpdu;
}

export interface SstpFrame extends EthernetFields {
  kind: 'sstp';
  bpdu: Bpdu;
  /**
   * The VLAN in which the BPDU was sent, from its originating VLAN TLV. It is null for Cisco's TCNs, which have no TLV.
   */
  originVlan: number | null;
}

/** A request or response of BackboneFast's root link query (RLQ). */
export interface RlqFrame extends EthernetFields {
  kind: 'rlq-request' | 'rlq-response';
  destination: Mac;
  bpdu: ConfigBpdu;
}

export type ProtocolFrame = IeeeFrame | SstpFrame | RlqFrame;

const STP_LLC = [0x42, 0x42, 0x03];
const CISCO_SNAP = [0xaa, 0xaa, 0x03, 0x00, 0x00, 0x0c];
const LLC_HEADERS = {
  ieee: STP_LLC,
  sstp: [...CISCO_SNAP, 0x01, 0x0b],
  'rlq-request': [...CISCO_SNAP, 0x01, 0x08],
  'rlq-response': [...CISCO_SNAP, 0x01, 0x09],
};
const KINDS = ['ieee', 'sstp', 'rlq-request', 'rlq-response'] as const;

/**
 * The offsets of the originating VLAN TLV, which follows an SSTP BPDU. It has type 0, length 2, and then the VLAN id.
 */
const OriginTlv = { start: BPDU_BYTES.rst, value: BPDU_BYTES.rst + 4, end: BPDU_BYTES.rst + 6 } as const;
const ORIGIN_TYPE_AND_LENGTH = 0x00000002;

/** Whether the frame is addressed to a spanning tree entity. Root link queries go to the same addresses as BPDUs. */
export function isProtocolFrame(frame: Uint8Array): boolean {
  const destination = destinationOf(frame);
  return destination === IEEE_BPDU_ADDRESS || destination === SSTP_ADDRESS || destination === PROVIDER_BPDU_ADDRESS;
}

export function decodeProtocolFrame(frame: Uint8Array): ProtocolFrame | InvalidFrame {
  if (frame.length < ETHERNET_HEADER_BYTES)
    return invalidFrame(`${frame.length} bytes are too few for an Ethernet header`);
  if (!isProtocolFrame(frame)) return invalidFrame('the destination is not a spanning tree address');
  const length = etherTypeOf(frame);
  if (length > MAX_802_3_LENGTH)
    return invalidFrame(`the frame has EtherType 0x${length.toString(16)} where an 802.3 length should be`);
  const start = payloadOffsetOf(frame);
  const payload = frame.slice(start, start + length);
  if (payload.length < length)
    return invalidFrame(`the 802.3 length is ${length}, but only ${payload.length} bytes follow`);
  const kind = KINDS.find((each) => LLC_HEADERS[each].every((byte, index) => payload[index] === byte));
  if (!kind) return invalidFrame('the LLC header is not that of a BPDU');

  const body = payload.slice(LLC_HEADERS[kind].length);
  const bpdu = decodeBpdu(body);
  if (bpdu.kind === 'invalid') return bpdu;
  const vlan = vlanTagOf(frame);
  const source = sourceOf(frame);
  const tag = vlan === null ? null : { vlan, priority: tagPriorityOf(frame) };
  const destination = destinationOf(frame);
  if (kind === 'rlq-request' || kind === 'rlq-response') {
    if (bpdu.kind !== 'config') return invalidFrame('a root link query must hold a Config BPDU');
    return { kind, source, tag, destination, bpdu };
  }
  if ((kind === 'sstp') !== (destination === SSTP_ADDRESS)) {
    return invalidFrame('the LLC header does not match the destination address');
  }
  if (kind === 'ieee') return { kind, source, tag, bpdu };
  if (bpdu.kind === 'mst') return invalidFrame('an MST BPDU cannot be a PVST+ BPDU');
  const hasOriginVlan = body.length >= OriginTlv.end && readU32(body, OriginTlv.start) === ORIGIN_TYPE_AND_LENGTH;
  if (!hasOriginVlan && bpdu.kind !== 'tcn') return invalidFrame('the PVST+ BPDU does not name its VLAN');
  return { kind, source, tag, bpdu, originVlan: hasOriginVlan ? readU16(body, OriginTlv.value) : null };
}

export function encodeProtocolFrame(content: ProtocolFrame): Uint8Array {
  const header = LLC_HEADERS[content.kind];
  const body = content.kind === 'sstp' ? sstpBody(content) : encodeBpdu(content.bpdu);
  const length = header.length + body.length;
  const frame = blankFrame(destinationFor(content), content.source, length, length);
  frame.set(header, ETHERNET_HEADER_BYTES);
  frame.set(body, ETHERNET_HEADER_BYTES + header.length);
  return content.tag ? tagFrame(frame, content.tag.vlan, content.tag.priority) : frame;
}

function destinationFor(content: ProtocolFrame): Mac {
  if (content.kind === 'ieee') return IEEE_BPDU_ADDRESS;
  return content.kind === 'sstp' ? SSTP_ADDRESS : content.destination;
}

function sstpBody({ bpdu, originVlan }: SstpFrame): Uint8Array {
  if (originVlan === null) return encodeBpdu(bpdu);
  const body = new Uint8Array(OriginTlv.end);
  body.set(encodeBpdu(bpdu));
  writeU32(body, OriginTlv.start, ORIGIN_TYPE_AND_LENGTH);
  writeU16(body, OriginTlv.value, originVlan);
  return body;
}
