import {
  type Bpdu,
  bridgeIdPriority,
  decodeProtocolFrame,
  innerFrame,
  isProtocolFrame,
  type MstiRecord,
  readCapture,
} from '@stplab/wire';

/** One BPDU, as `decode --json` prints it. Times are in seconds. */
export interface DecodedBpdu {
  frame: number;
  kind: Bpdu['kind'];
  version: number;
  flags?: number;
  rootId?: string;
  rootPathCost?: number;
  bridgeId?: string;
  portId?: string;
  messageAge?: number;
  maxAge?: number;
  helloTime?: number;
  forwardDelay?: number;
  vlan?: number;
  /** Set for a BackboneFast root link query, whose body has the format of a Config BPDU. */
  rlq?: 'request' | 'response';
  mst?: {
    region: string;
    revision: number;
    digest: string;
    cistBridgeId: string;
    internalRootPathCost: number;
    remainingHops: number;
    instances: (MstiRecord & { id: number })[];
  };
}

/** One spanning tree frame of a capture. `frame` is its number, and `invalid` says why it could not be decoded. */
export type CaptureEntry = { epochMs: number; link?: string } & (
  { bpdu: DecodedBpdu } | { frame: number; invalid: string }
);

/** Yields every spanning tree frame in a capture, whether it is plain Ethernet or inside VXLAN. */
export function* bpdusOf(capture: Uint8Array): Generator<CaptureEntry> {
  for (const { number: frame, epochMs, interfaceName: link, frame: outer } of readCapture(capture)) {
    const bytes = innerFrame(outer);
    if (!isProtocolFrame(bytes)) continue;
    const content = decodeProtocolFrame(bytes);
    if (content.kind === 'invalid') {
      yield { epochMs, link, frame, invalid: content.reason };
      continue;
    }
    const vlan = content.kind === 'sstp' ? (content.originVlan ?? content.tag?.vlan) : undefined;
    const rlq = content.kind === 'rlq-request' ? 'request' : content.kind === 'rlq-response' ? 'response' : undefined;
    yield { epochMs, link, bpdu: { frame, ...fieldsOf(content.bpdu), vlan, rlq } };
  }
}

function fieldsOf(bpdu: Bpdu): Omit<DecodedBpdu, 'frame'> {
  const { kind, version } = bpdu;
  if (bpdu.kind === 'tcn') return { kind, version };
  const { flags, rootId, rootPathCost, bridgeId } = bpdu;
  const fields = {
    ...{ kind, version, flags, rootId, rootPathCost, bridgeId },
    portId: bpdu.portId.toString(16).padStart(4, '0'),
    messageAge: bpdu.messageAgeS,
    maxAge: bpdu.maxAgeS,
    helloTime: bpdu.helloTimeS,
    forwardDelay: bpdu.forwardDelayS,
  };
  if (bpdu.kind !== 'mst') return fields;
  const { configId, cistBridgeId, internalRootPathCost, remainingHops } = bpdu;
  const { region, revision, digest } = configId;
  const instances = bpdu.instances.map((record) => ({
    id: bridgeIdPriority(record.regionalRootId) & 0xfff,
    ...record,
  }));
  return { ...fields, mst: { region, revision, digest, cistBridgeId, internalRootPathCost, remainingHops, instances } };
}
