import type { SocketAddress, TunnelSpec } from './model.ts';
import type { Packet } from './packet.ts';

/** A function that gets each packet that arrives on a tunnel. It gets null for bytes that are not a valid frame. */
export type Receiver = (packet: Packet | null) => void;

/** One end of the transport under a link: UDP, WebSocket or memory. It has the same peer for its whole life. */
export interface Tunnel {
  /** The port that the far end passes to its `connect`. */
  readonly port: number;
  connect(peer: SocketAddress): Promise<void>;
  /** Returns false if the frame was dropped because too many bytes are waiting to be sent. */
  send(packet: Packet): boolean;
  close(): void;
}

/** Opens one end of a tunnel. `end` is the link end's id, which is unique in the lab. */
export type OpenTunnel = (spec: TunnelSpec, receive: Receiver, end?: number) => Promise<Tunnel>;
