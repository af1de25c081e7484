import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import type { SocketAddress } from './model.ts';
import { fromDatagram, toDatagram } from './packet.ts';
import type { Receiver, Tunnel } from './tunnel.ts';

/** The buffer has room for a BPDU on each of many VLANs, or for a TCP window. The kernel may grant less. */
const RECEIVE_BUFFER_BYTES = 1 << 20;

export async function bindUdp({ host, port }: SocketAddress): Promise<Socket> {
  // This avoids `net.isIPv6`, whose regular expression takes milliseconds to compile.
  const socket = createSocket({ type: host.includes(':') ? 'udp6' : 'udp4', recvBufferSize: RECEIVE_BUFFER_BYTES });
  socket.bind(port, host);
  await once(socket, 'listening');
  // Sending to a dead peer gives ECONNREFUSED. That counts only as a lost frame and not as a loss of carrier, because
  // carrier is set by the orchestrator alone.
  socket.on('error', () => {});
  return socket;
}

/** Opens a VXLAN tunnel. Its socket is connected, so the kernel refuses datagrams from anyone but the peer. */
export async function openUdpTunnel(host: string, receive: Receiver): Promise<Tunnel> {
  const socket = await bindUdp({ host, port: 0 });
  let connected = false;
  socket.on('message', (datagram) => {
    if (connected) receive(fromDatagram(datagram));
  });
  return {
    port: socket.address().port,
    async connect(peer) {
      socket.connect(peer.port, peer.host);
      await once(socket, 'connect');
      connected = true;
    },
    send(packet) {
      if (connected) socket.send(toDatagram(packet));
      return true;
    },
    close() {
      connected = false;
      socket.close();
    },
  };
}
