import type { Namespace } from './namespace.ts';

export interface NetworkDevice {
  namespace: Namespace;
  device: string;
  /** The device's IP address with its prefix length, such as `192.0.2.1/24`. */
  address?: string;
}

/** What VXLAN adds to a frame's payload over IPv4: Ethernet, VXLAN, UDP and IP headers. */
export const VXLAN_OVERHEAD_BYTES = 50;

/** Connects two devices with a veth pair. Both ends may be in the same namespace. */
export async function addCable(one: NetworkDevice, other: NetworkDevice, mtu = 1500): Promise<void> {
  const peer = `peer name ${other.device} mtu ${mtu} netns ${other.namespace.network}`;
  await one.namespace.ip(`link add ${one.device} mtu ${mtu} type veth ${peer}`);
  await Promise.all([one, other].map(bringUp));
}

/** Adds a VXLAN device. Linux listens on the same port that it sends to. */
export async function addVxlan(end: NetworkDevice, to: { remote: string; port: number; vni: number }): Promise<void> {
  const tunnel = `type vxlan id ${to.vni} remote ${to.remote} dstport ${to.port}`;
  await end.namespace.ip(`link add ${end.device} mtu 1500 ${tunnel}`);
  await bringUp(end);
}

/** Adds a TAP device that sends each frame in one UDP datagram, as QEMU and GNS3 do. Addresses are `address:port`. */
export async function addBareTunnel(
  end: NetworkDevice,
  { local, remote }: { local: string; remote: string },
): Promise<void> {
  await end.namespace.ip(`tuntap add ${end.device} mode tap`);
  await bringUp(end);
  const tap = `TUN,tun-name=${end.device},tun-type=tap,iff-no-pi`;
  await end.namespace.run(
    'sh',
    '-c',
    'socat "$@" >/dev/null 2>&1 &',
    'sh',
    tap,
    `UDP-DATAGRAM:${remote},bind=${local}`,
  );
}

async function bringUp({ namespace, device, address }: NetworkDevice): Promise<void> {
  // Linux leaves TCP checksums and segmentation to the network card, and there is no card on this path.
  await namespace.run('ethtool', '--offload', device, 'tx', 'off');
  await namespace.ip(...(address ? [`address add ${address} dev ${device}`] : []), `link set ${device} up`);
}
