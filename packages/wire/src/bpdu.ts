import type { Bpdu, BpduBody, MstBpdu, MstiRecord } from './bpdu-types.ts';
import { readMac, readU16, readU32, readU8, writeMac, writeU16, writeU32 } from './bytes.ts';
import { bridgeId, bridgeIdMac, bridgeIdPriority, type BridgeId, hexByte } from './identifiers.ts';

/** What a decoder returns for bytes that are not valid, with the reason. */
export interface InvalidFrame {
  kind: 'invalid';
  reason: string;
}

export const MAX_MST_INSTANCES = 64;
export const REGION_NAME_BYTES = 32;
export const BPDU_BYTES = { tcn: 4, config: 35, rst: 36, mst: 102 } as const;

const BpduType = { config: 0x00, tcn: 0x80, rst: 0x02, mst: 0x02 } as const;

/** The offsets of a BPDU's fields, counted from the protocol id. */
const Offset = {
  protocolId: 0,
  version: 2,
  type: 3,
  flags: 4,
  rootId: 5,
  rootPathCost: 13,
  bridgeId: 17,
  portId: 25,
  messageAge: 27,
  maxAge: 29,
  helloTime: 31,
  forwardDelay: 33,
  version1Length: 35,
  version3Length: 36,
  formatSelector: 38,
  region: 39,
  revision: 71,
  digest: 73,
  internalRootPathCost: 89,
  cistBridgeId: 93,
  remainingHops: 101,
} as const;

/** The offsets of the fields in each MSTI record. */
const MstiOffset = {
  flags: 0,
  regionalRootId: 1,
  cost: 9,
  bridgePriority: 13,
  portPriority: 14,
  hops: 15,
  end: 16,
} as const;
const DIGEST_BYTES = 16;
const TICKS_PER_S = 256;
const utf8 = { encoder: new TextEncoder(), decoder: new TextDecoder('utf-8', { ignoreBOM: true }) };

export function invalidFrame(reason: string): InvalidFrame {
  return { kind: 'invalid', reason };
}

/**
 * Decodes the bytes from the protocol id on, and validates them as 802.1Q does. A BPDU whose MST part is faulty is read
 * as an RST BPDU. Two of 802.1D's checks are left to the caller: that the message age is below max age, and that the
 * receiving port did not send the BPDU itself.
 */
export function decodeBpdu(bytes: Uint8Array): Bpdu | InvalidFrame {
  const tooShort = (name: string, minBytes: number): InvalidFrame =>
    invalidFrame(`${name} needs ${minBytes} bytes, but this one has ${bytes.length}`);
  if (bytes.length < BPDU_BYTES.tcn) return tooShort('a BPDU', BPDU_BYTES.tcn);
  const protocolId = readU16(bytes, Offset.protocolId);
  if (protocolId !== 0) return invalidFrame(`the protocol id is ${protocolId}, not 0`);
  const version = readU8(bytes, Offset.version);
  const type = readU8(bytes, Offset.type);
  if (type === BpduType.tcn) return { kind: 'tcn', version };
  if (type === BpduType.config) {
    if (bytes.length < BPDU_BYTES.config) return tooShort('a Config BPDU', BPDU_BYTES.config);
    return readBody('config', bytes);
  }
  if (type !== BpduType.rst) return invalidFrame(`0x${type.toString(16).padStart(2, '0')} is not a BPDU type`);
  if (version < 2) return invalidFrame(`an RST BPDU needs version 2 or later, but this one has version ${version}`);
  const minBytes = version === 2 ? BPDU_BYTES.rst : BPDU_BYTES.config;
  if (bytes.length < minBytes) return tooShort('an RST BPDU', minBytes);
  return (version > 2 && readMst(bytes)) || readBody('rst', bytes);
}

function readBridgeId(bytes: Uint8Array, offset: number): BridgeId {
  return bridgeId(readU16(bytes, offset), readMac(bytes, offset + 2));
}

function readBody<Kind extends string>(kind: Kind, bytes: Uint8Array): BpduBody & { kind: Kind } {
  return {
    kind,
    version: readU8(bytes, Offset.version),
    flags: readU8(bytes, Offset.flags),
    rootId: readBridgeId(bytes, Offset.rootId),
    rootPathCost: readU32(bytes, Offset.rootPathCost),
    bridgeId: readBridgeId(bytes, Offset.bridgeId),
    portId: readU16(bytes, Offset.portId),
    messageAgeS: readU16(bytes, Offset.messageAge) / TICKS_PER_S,
    maxAgeS: readU16(bytes, Offset.maxAge) / TICKS_PER_S,
    helloTimeS: readU16(bytes, Offset.helloTime) / TICKS_PER_S,
    forwardDelayS: readU16(bytes, Offset.forwardDelay) / TICKS_PER_S,
  };
}

function readMst(bytes: Uint8Array): MstBpdu | null {
  const end = Offset.formatSelector + readU16(bytes, Offset.version3Length);
  const count = (end - BPDU_BYTES.mst) / MstiOffset.end;
  if (bytes[Offset.version1Length] !== 0 || end > bytes.length) return null;
  if (!Number.isInteger(count) || count < 0 || count > MAX_MST_INSTANCES) return null;
  const region = utf8.decoder.decode(bytes.subarray(Offset.region, Offset.region + REGION_NAME_BYTES));
  const digest = bytes.subarray(Offset.digest, Offset.digest + DIGEST_BYTES);
  return Object.assign(readBody('mst', bytes), {
    configId: {
      formatSelector: readU8(bytes, Offset.formatSelector),
      region: region.replace(/\0+$/, ''),
      revision: readU16(bytes, Offset.revision),
      digest: Array.from(digest, hexByte).join(''),
    },
    internalRootPathCost: readU32(bytes, Offset.internalRootPathCost),
    cistBridgeId: readBridgeId(bytes, Offset.cistBridgeId),
    remainingHops: readU8(bytes, Offset.remainingHops),
    instances: Array.from({ length: count }, (_, index) => readMsti(bytes, BPDU_BYTES.mst + index * MstiOffset.end)),
  });
}

function readMsti(bytes: Uint8Array, start: number): MstiRecord {
  return {
    flags: readU8(bytes, start + MstiOffset.flags),
    regionalRootId: readBridgeId(bytes, start + MstiOffset.regionalRootId),
    internalRootPathCost: readU32(bytes, start + MstiOffset.cost),
    bridgePriority: (readU8(bytes, start + MstiOffset.bridgePriority) & 0xf0) << 8,
    portPriority: readU8(bytes, start + MstiOffset.portPriority) & 0xf0,
    remainingHops: readU8(bytes, start + MstiOffset.hops),
  };
}

/** Returns the BPDU's bytes from the protocol id on, without an Ethernet or LLC header. */
export function encodeBpdu(bpdu: Bpdu): Uint8Array {
  const bytes = new Uint8Array(
    BPDU_BYTES[bpdu.kind] + (bpdu.kind === 'mst' ? bpdu.instances.length * MstiOffset.end : 0),
  );
  bytes[Offset.version] = bpdu.version;
  bytes[Offset.type] = BpduType[bpdu.kind];
  if (bpdu.kind !== 'tcn') writeBody(bytes, bpdu);
  if (bpdu.kind === 'mst') writeMst(bytes, bpdu);
  return bytes;
}

function writeBridgeId(bytes: Uint8Array, offset: number, id: BridgeId): void {
  writeU16(bytes, offset, bridgeIdPriority(id));
  writeMac(bytes, offset + 2, bridgeIdMac(id));
}

function writeTime(bytes: Uint8Array, offset: number, timeS: number): void {
  writeU16(bytes, offset, Math.min(Math.round(timeS * TICKS_PER_S), 0xffff));
}

function writeBody(bytes: Uint8Array, body: BpduBody): void {
  bytes[Offset.flags] = body.flags;
  writeBridgeId(bytes, Offset.rootId, body.rootId);
  writeU32(bytes, Offset.rootPathCost, body.rootPathCost);
  writeBridgeId(bytes, Offset.bridgeId, body.bridgeId);
  writeU16(bytes, Offset.portId, body.portId);
  writeTime(bytes, Offset.messageAge, body.messageAgeS);
  writeTime(bytes, Offset.maxAge, body.maxAgeS);
  writeTime(bytes, Offset.helloTime, body.helloTimeS);
  writeTime(bytes, Offset.forwardDelay, body.forwardDelayS);
}

function writeMst(bytes: Uint8Array, bpdu: MstBpdu): void {
  const { formatSelector, region, revision, digest } = bpdu.configId;
  writeU16(bytes, Offset.version3Length, bytes.length - Offset.formatSelector);
  bytes[Offset.formatSelector] = formatSelector;
  utf8.encoder.encodeInto(region, bytes.subarray(Offset.region, Offset.region + REGION_NAME_BYTES));
  writeU16(bytes, Offset.revision, revision);
  for (let index = 0; index < DIGEST_BYTES; index++) {
    bytes[Offset.digest + index] = parseInt(digest.slice(2 * index, 2 * index + 2), 16);
  }
  writeU32(bytes, Offset.internalRootPathCost, bpdu.internalRootPathCost);
  writeBridgeId(bytes, Offset.cistBridgeId, bpdu.cistBridgeId);
  bytes[Offset.remainingHops] = bpdu.remainingHops;
  bpdu.instances.forEach((record, index) => {
    const start = BPDU_BYTES.mst + index * MstiOffset.end;
    bytes[start + MstiOffset.flags] = record.flags;
    writeBridgeId(bytes, start + MstiOffset.regionalRootId, record.regionalRootId);
    writeU32(bytes, start + MstiOffset.cost, record.internalRootPathCost);
    bytes[start + MstiOffset.bridgePriority] = record.bridgePriority >>> 8;
    bytes[start + MstiOffset.portPriority] = record.portPriority;
    bytes[start + MstiOffset.hops] = record.remainingHops;
  });
}
