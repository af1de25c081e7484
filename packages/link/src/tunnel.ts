import type { SocketAddress, TunnelSpec } from './model.ts';
import type { Packet } from './packet.ts';

/** Gets null for bytes that are not a frame. */
export type Receiver = (packet: Packet | null) => void;

/** One end of a transport. It serves one peer for its whole life. */
export interface Tunnel {
  /** What the far end connects to. */
  readonly port: number;
  connect(peer: SocketAddress): Promise<void>;
  /** False if the frame was dropped because too much is waiting. */
  send(packet: Packet): boolean;
  close(): void;
}

/** `end` numbers the link end across the lab. */
export type OpenTunnel = (spec: TunnelSpec, receive: Receiver, end?: number) => Promise<Tunnel>;
