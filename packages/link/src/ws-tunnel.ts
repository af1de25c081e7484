import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { VXLAN_HEADER_BYTES } from '@stplab/wire';
import { WebSocket, WebSocketServer } from 'ws';
import { bearer, presentsSecret } from './authorization.ts';
import type { SocketAddress } from './model.ts';
import { fromDatagram, MAX_FRAME_BYTES, type Packet, toDatagram } from './packet.ts';
import type { Receiver, Tunnel } from './tunnel.ts';

const MAX_WAITING_BYTES = 256 * 1024;
const RECONNECT_DELAY_MS = 100;
const HANDSHAKE_TIMEOUT_MS = 3000;
const HEARTBEAT_MS = 1000;
/**
 * Missed heartbeats are counted rather than timed, so that a node that was itself frozen does not conclude on resuming
 * that its peer is dead.
 */
const MAX_MISSED_HEARTBEATS = 3;
const maxPayload = VXLAN_HEADER_BYTES + MAX_FRAME_BYTES;

/** Holds a tunnel's current WebSocket. Each message carries the same bytes as a datagram of a UDP tunnel. */
class Connection {
  private socket: WebSocket | null = null;

  constructor(private readonly receive: Receiver) {}

  replace(socket: WebSocket | null): void {
    this.socket?.terminate();
    this.socket = socket;
    socket?.on('error', () => socket.terminate());
    socket?.on('message', (data) => {
      if (socket === this.socket) this.receive(data instanceof Uint8Array ? fromDatagram(data) : null);
    });
  }

  send(packet: Packet): boolean {
    if (this.socket?.readyState !== WebSocket.OPEN) return true;
    if (this.socket.bufferedAmount > MAX_WAITING_BYTES) return false;
    this.socket.send(toDatagram(packet));
    return true;
  }
}

/**
 * Opens the listening end of a WebSocket tunnel. The secret alone does not identify the peer, because every node of the
 * lab has it, including one that is still trying to reconnect an old link. So the peer must also give its own port
 * number as the URL's path.
 */
export async function listenWsTunnel(host: string, secret: string, receive: Receiver): Promise<Tunnel> {
  const connection = new Connection(receive);
  let expectPath: (path: string | null) => void = () => {};
  // Both ends are told to connect at the same time, so the peer's request may arrive before this end knows its port.
  const peerPath = new Promise<string | null>((resolve) => (expectPath = resolve));
  const server = new WebSocketServer({
    host,
    port: 0,
    maxPayload,
    verifyClient({ req }, accept) {
      if (presentsSecret(req, secret)) void peerPath.then((path) => accept(req.url === path));
      else accept(false);
    },
  });
  await once(server, 'listening');
  server.on('connection', (socket) => connection.replace(socket));
  const address = server.address();
  return {
    port: typeof address === 'object' && address ? address.port : 0,
    connect: (peer) => Promise.resolve(expectPath(`/${peer.port}`)),
    send: (packet) => connection.send(packet),
    close() {
      expectPath(null);
      connection.replace(null);
      server.close();
    },
  };
}

/**
 * Opens the connecting end of a WebSocket tunnel, which reconnects until it is closed. Frames that are sent while it
 * has no connection are lost, as they would be on UDP.
 */
export function connectWsTunnel(secret: string, receive: Receiver): Tunnel {
  const connection = new Connection(receive);
  // Nothing listens on this port. The number only identifies this end to the listening end.
  const port = randomInt(1, 2 ** 16);
  let closed = false;
  const openSocket = (peer: SocketAddress): WebSocket => {
    const socket = new WebSocket(`ws://${peer.host}:${peer.port}/${port}`, {
      headers: bearer(secret),
      handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
      perMessageDeflate: false,
      maxPayload,
    });
    connection.replace(socket);
    socket.on('upgrade', (response) => socket.once('open', () => resetWhenUnresponsive(socket, response.socket)));
    socket.on('close', () => setTimeout(() => closed || openSocket(peer), RECONNECT_DELAY_MS).unref());
    return socket;
  };
  return {
    port,
    // As on UDP, it is not an error if the peer is absent.
    connect: (peer) =>
      new Promise((resolve) =>
        openSocket(peer)
          .on('open', resolve)
          .on('close', () => resolve()),
      ),
    send: (packet) => connection.send(packet),
    close() {
      closed = true;
      connection.replace(null);
    },
  };
}

/**
 * Resets the connection when the peer stops answering pings. After a long break in the path, TCP would be slow to
 * recover, and would then deliver old frames. A reset discards them.
 */
function resetWhenUnresponsive(socket: WebSocket, tcp: Socket): void {
  let bytesRead = tcp.bytesRead;
  let missed = 0;
  const heartbeat = setInterval(() => {
    missed = tcp.bytesRead === bytesRead ? missed + 1 : 0;
    bytesRead = tcp.bytesRead;
    if (missed >= MAX_MISSED_HEARTBEATS) tcp.resetAndDestroy();
    else socket.ping();
  }, HEARTBEAT_MS).unref();
  socket.on('close', () => clearInterval(heartbeat));
}
