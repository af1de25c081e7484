import type { BridgeId } from './identifiers.ts';

export const BpduFlag = {
  topologyChange: 0x01,
  proposal: 0x02,
  roleMask: 0x0c,
  learning: 0x10,
  forwarding: 0x20,
  agreement: 0x40,
  topologyChangeAck: 0x80,
  /** In an MSTI record, the bit of `topologyChangeAck` is the Master flag. */
  master: 0x80,
} as const;

/** The port roles, as the bits of `BpduFlag.roleMask` encode them. */
export const BpduRole = { unknownOrMaster: 0x00, alternateOrBackup: 0x04, root: 0x08, designated: 0x0c } as const;

/** The fields that Config, RST and MST BPDUs share. Times are in seconds, in steps of 1/256 s. */
export interface BpduBody {
  version: number;
  flags: number;
  rootId: BridgeId;
  /** In an MST BPDU, this is the CIST external root path cost. */
  rootPathCost: number;
  /** In an MST BPDU, this is the CIST regional root. */
  bridgeId: BridgeId;
  portId: number;
  messageAgeS: number;
  maxAgeS: number;
  helloTimeS: number;
  forwardDelayS: number;
}

export interface MstConfigId {
  formatSelector: number;
  region: string;
  revision: number;
  /** The digest of the mapping of VLANs to instances, as 32 lower-case hexadecimal digits. */
  digest: string;
}

export interface MstiRecord {
  flags: number;
  /** The low 12 bits of this id's priority field are the MSTID. */
  regionalRootId: BridgeId;
  internalRootPathCost: number;
  /** The priority is a multiple of 4096, from 0 to 61440. */
  bridgePriority: number;
  /** The priority is a multiple of 16, from 0 to 240. */
  portPriority: number;
  remainingHops: number;
}

export interface TcnBpdu {
  kind: 'tcn';
  version: number;
}

export interface ConfigBpdu extends BpduBody {
  kind: 'config';
}

export interface RstBpdu extends BpduBody {
  kind: 'rst';
}

export interface MstBpdu extends BpduBody {
  kind: 'mst';
  configId: MstConfigId;
  internalRootPathCost: number;
  /** The id of the bridge that sent the BPDU. */
  cistBridgeId: BridgeId;
  remainingHops: number;
  instances: MstiRecord[];
}

export type Bpdu = TcnBpdu | ConfigBpdu | RstBpdu | MstBpdu;
