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

/** What is to become of a received frame: it goes to a tree's engine, or meets one of three other ends. */
export type Classification = { tree: TreeId; frame: ProtocolFrame } | 'ignore' | 'invalid' | 'no-tree';

/** How a protocol's trees appear on the wire. */
export interface Framing {
  /** If not, frames to Cisco's address are ordinary multicast. */
  readonly readsSstp: boolean;
  classify(port: Port, frame: ProtocolFrame): Classification;
  transmit(tree: TreeId, port: Port, bpdu: Bpdu): void;
}

/** The VLAN whose tree is joined with standard bridges' single tree. */
export const COMMON_VLAN = 1;

export function sendIeee(port: Port, bpdu: Bpdu): void {
  port.send({ kind: 'ieee', source: port.config.mac, tag: null, bpdu });
}

/** Cisco leaves the VLAN out of a TCN, but Wireshark calls such a frame malformed. */
export function sendSstp(port: Port, vlan: number, bpdu: Bpdu): void {
  port.send({ kind: 'sstp', source: port.config.mac, tag: port.tagFor(vlan), bpdu, originVlan: vlan });
}

/** Whether a tree's frames go untagged to the IEEE address on this port. */
export function isIeeeTree(port: Port, tree: TreeId): boolean {
  return tree <= COMMON_VLAN || !port.config.trunk;
}

/** A root link query takes the address and the tag of the BPDUs that its tree runs on. */
export function sendRlq(port: Port, tree: TreeId, kind: RlqFrame['kind'], bpdu: ConfigBpdu): void {
  const ieee = isIeeeTree(port, tree);
  const destination = ieee ? IEEE_BPDU_ADDRESS : SSTP_ADDRESS;
  port.send({ kind, source: port.config.mac, destination, tag: ieee ? null : port.tagFor(tree), bpdu });
}

export function isToSstpAddress(frame: ProtocolFrame): boolean {
  return frame.kind === 'sstp' || (frame.kind !== 'ieee' && frame.destination === SSTP_ADDRESS);
}

/** One untagged BPDU for the whole bridge. It may arrive priority-tagged, but never in a VLAN. */
export const standardFraming: Framing = {
  readsSstp: false,
  classify: (_, frame) => (frame.tag?.vlan ? 'invalid' : { tree: 0, frame }),
  transmit: (_, port, bpdu) => sendIeee(port, bpdu),
};
