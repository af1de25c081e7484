import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Namespace } from './namespace.ts';

export interface TappedBpdu {
  atMs: number;
  vni: number;
  /** The address that the VXLAN datagram came from. */
  from: string;
  kind: 'config' | 'tcn' | 'rst';
  flags: ('proposal' | 'agreement' | 'forwarding' | 'tc' | 'tcack')[];
}

const FLAGS = ['proposal', 'agreement', 'forwarding', 'tc', 'tcack'] as const;
const FIELDS = ['frame.time_epoch', 'vxlan.vni', 'ip.src', 'stp.type', ...FLAGS.map((flag) => `stp.flags.${flag}`)];

/** Captures the BPDUs that cross a device inside VXLAN, using tshark. Returns a list that grows as they arrive. */
export async function tapBpdus(namespace: Namespace, device: string, udpPorts: number[]): Promise<TappedBpdu[]> {
  const options = [
    ...['-l', '-n', '-i', device, '-Y', 'stp && !icmp', '-T', 'fields'],
    ...udpPorts.flatMap((port) => ['-d', `udp.port==${port},vxlan`]),
    ...FIELDS.flatMap((field) => ['-e', field]),
  ];
  // tshark is killed before it can remove its temporary file, so that file goes in a tmpfs that ends with the
  // namespace.
  await namespace.run('mount', '-t', 'tmpfs', 'tmpfs', '/media');
  const tshark = spawn(...namespace.enter('env', 'TMPDIR=/media', 'tshark', ...options));
  const bpdus: TappedBpdu[] = [];
  createInterface(tshark.stdout).on('line', (line) => bpdus.push(parse(line)));
  for await (const line of createInterface(tshark.stderr)) if (line.includes('Capture started')) return bpdus;
  throw new Error(`tshark did not capture on ${device}`);
}

function parse(line: string): TappedBpdu {
  const [seconds, vni, from = '', type, ...flags] = line.split('\t');
  return {
    atMs: Number(seconds) * 1000,
    vni: Number(vni),
    from,
    kind: Number(type) === 0x80 ? 'tcn' : Number(type) === 2 ? 'rst' : 'config',
    flags: FLAGS.filter((_flag, index) => flags[index] === '1' || flags[index] === 'True'),
  };
}
