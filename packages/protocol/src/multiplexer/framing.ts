import {
  type Bpdu,
  type ConfigBpdu,
  IEEE_BPDU_ADDRESS,
  type ProtocolFrame,
  type RlqFrame,
  SSTP_ADDRESS,
} from '@stplab/wire';
import type { TreeId } from '../config.ts';
import type { Port } from './port.ts';

/**
 * Says where a received frame goes: to the spanning tree `tree`, or nowhere because it is ignored, is invalid, or
 * belongs to a VLAN with no tree.
 */
export type Classification = { tree: TreeId; frame: ProtocolFrame } | 'ignore' | 'invalid' | 'no-tree';

/**
 * Decides which spanning tree a received frame belongs to, and which addresses and VLAN tags a tree's BPDUs are sent
 * with.
 */
export interface Framing {
  /**
   * Whether the protocol reads frames sent to Cisco's PVST+ (SSTP) address. If not, the bridge floods those frames as
   * ordinary multicast.
   */
  readonly readsSstp: boolean;
  classify(port: Port, frame: ProtocolFrame): Classification;
  transmit(tree: TreeId, port: Port, bpdu: Bpdu): void;
}

/** The VLAN whose tree is joined to the single tree of standard bridges. */
export const COMMON_VLAN = 1;

export function sendIeee(port: Port, bpdu: Bpdu): void {
  port.send({ kind: 'ieee', source: port.config.mac, tag: null, bpdu });
}

/**
 * Sends a PVST+ BPDU. Cisco leaves the VLAN out of a TCN, but it is included here because Wireshark calls such a frame
 * malformed.
 */
export function sendSstp(port: Port, vlan: number, bpdu: Bpdu): void {
  port.send({ kind: 'sstp', source: port.config.mac, tag: port.tagFor(vlan), bpdu, originVlan: vlan });
}

/** Whether a tree's frames go untagged to the IEEE address on this port. */
export function isIeeeTree(port: Port, tree: TreeId): boolean {
  return tree <= COMMON_VLAN || !port.config.trunk;
}

/** Sends a root link query (RLQ) or its response, with the same address and tag as its tree's BPDUs. */
export function sendRlq(port: Port, tree: TreeId, kind: RlqFrame['kind'], bpdu: ConfigBpdu): void {
  const ieee = isIeeeTree(port, tree);
  const destination = ieee ? IEEE_BPDU_ADDRESS : SSTP_ADDRESS;
  port.send({ kind, source: port.config.mac, destination, tag: ieee ? null : port.tagFor(tree), bpdu });
}

export function isToSstpAddress(frame: ProtocolFrame): boolean {
  return frame.kind === 'sstp' || (frame.kind !== 'ieee' && frame.destination === SSTP_ADDRESS);
}

/**
 * The standard framing has one untagged BPDU for the whole bridge. A BPDU may arrive with a priority tag, but never
 * with a VLAN tag.
 */
export const standardFraming: Framing = {
  readsSstp: false,
  classify: (_, frame) => (frame.tag?.vlan ? 'invalid' : { tree: 0, frame }),
  transmit: (_, port, bpdu) => sendIeee(port, bpdu),
};
