import { readU16, readU8 } from '../bytes.ts';
import { EtherType, etherTypeOf, payloadOffsetOf } from '../ethernet.ts';
import { VXLAN_HEADER_BYTES, vxlanVni } from '../vxlan.ts';

const IP_PROTOCOL_OFFSET = 9;
const PROTOCOL_UDP = 17;
const UDP_HEADER_BYTES = 8;
const UDP_LENGTH_OFFSET = 4;

/**
 * Returns the frame that is carried in VXLAN over IPv4, or the given frame if it is not VXLAN. Any UDP port is
 * accepted, since a lab's links use ports that the system picks.
 */
export function innerFrame(frame: Uint8Array): Uint8Array {
  const ip = payloadOffsetOf(frame);
  if (etherTypeOf(frame) !== EtherType.ipv4 || readU8(frame, ip + IP_PROTOCOL_OFFSET) !== PROTOCOL_UDP) return frame;
  const udp = ip + (readU8(frame, ip) & 0xf) * 4;
  const datagram = frame.subarray(udp + UDP_HEADER_BYTES, udp + readU16(frame, udp + UDP_LENGTH_OFFSET));
  return vxlanVni(datagram) === null ? frame : datagram.subarray(VXLAN_HEADER_BYTES);
}
