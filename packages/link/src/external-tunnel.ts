import type { Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import net, { isIPv6 } from 'node:net';
import type { ExternalCable, SocketAddress } from './model.ts';
import { encapsulate, fromDatagram, isFrame, type PacketSource } from './packet.ts';
import type { Receiver, Tunnel } from './tunnel.ts';
import { bindUdp } from './udp-tunnel.ts';

const LISTEN_ERROR_CAUSES: Record<string, string> = {
  EADDRINUSE: 'something else listens there, such as another lab, or a VXLAN device of this machine',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  EACCES: 'only root may use that port',
};

/** Opens a UDP tunnel to equipment outside the lab. The lab file names the peer, so `connect` has nothing to do. */
export async function openExternalTunnel(
  cable: ExternalCable,
  source: PacketSource,
  receive: Receiver,
): Promise<Tunnel> {
  const { listen, remote, vni } = cable;
  const address = await resolveAddress(remote.host, isIPv6(listen.host) ? 6 : 4);
  const socket = await listenOn(listen);

  const frameIn = (datagram: Uint8Array): Uint8Array | null => {
    if (vni === null) return isFrame(datagram) ? datagram : null;
    const packet = fromDatagram(datagram);
    return packet?.mark === vni ? packet.frame : null;
  };

  socket.on('message', (datagram, sender) => {
    // A VXLAN sender picks a source port for each flow, so the port can be checked only on a tunnel without VXLAN.
    if (sender.address !== address || (vni === null && sender.port !== remote.port)) return;
    const frame = frameIn(datagram);
    receive(frame && source.wrap(frame));
  });
  return {
    port: socket.address().port,
    connect: () => Promise.resolve(),
    send({ frame }) {
      socket.send(vni === null ? frame : encapsulate(frame, vni), remote.port, address);
      return true;
    },
    close: () => socket.close(),
  };
}

/** Resolves a host name to an IP address, written in the same form as the sender addresses that a socket reports. */
async function resolveAddress(host: string, family: 4 | 6): Promise<string> {
  const found = await lookup(host, { family }).catch(() => null);
  if (found?.family !== family)
    throw new Error(
      `the remote host ${host} has no IPv${family} address, which it needs because "listen" is IPv${family}`,
    );
  return new net.SocketAddress({ address: found.address, family: `ipv${family}` }).address;
}

function listenOn(address: SocketAddress): Promise<Socket> {
  return bindUdp(address).catch(({ code = '', message }: NodeJS.ErrnoException) => {
    throw new Error(`cannot listen on ${address.host} port ${address.port}: ${LISTEN_ERROR_CAUSES[code] ?? message}`);
  });
}
