export type Transport = 'udp' | 'ws';

/**
 * What one direction of a link does to frames. Probabilities run from 0 to 1. A missing key means no such impairment.
 */
export interface Impairments {
  delayMs?: number;
  /** Each delay is uniform in `delayMs` ± `jitterMs`, and never below zero. Jitter alone keeps frames in order. */
  jitterMs?: number;
  loss?: number;
  /** The mean number of frames in a run of losses. Without it, losses are independent. */
  lossBurst?: number;
  duplicate?: number;
  reorder?: number;
  corrupt?: number;
  rateBitsPerS?: number;
}

export interface SocketAddress {
  host: string;
  port: number;
}

/**
 * A UDP tunnel to something outside the lab. It uses VXLAN, unless `vni` is null: then each datagram is one bare frame.
 */
export interface ExternalCable {
  listen: SocketAddress;
  remote: SocketAddress;
  vni: number | null;
}

/**
 * An `armed` end has no carrier yet, but the first frame to arrive raises it. Both ends of a link are armed before
 * either is raised, so that neither loses the other's first frame.
 */
export type Carrier = 'down' | 'armed' | 'up';

/**
 * What the orchestrator sets on one end of a link. `silent` and `impairments` act on the frames that this end sends.
 */
export interface EndSetting {
  carrier: Carrier;
  silent: boolean;
  impairments: Impairments;
}

export type TunnelSpec =
  { kind: 'udp' } | { kind: 'ws'; listens: boolean } | { kind: 'external'; cable: ExternalCable };

/** The frame counters of one end of a link. */
export interface EndCounters {
  sent: number;
  received: number;
  /** The number of datagrams or messages received that held no valid frame. */
  malformed: number;
  /** The number of frames that were sent into a black hole. */
  silenced: number;
  lost: number;
  corrupted: number;
  duplicated: number;
  /**
   * The number of frames that a full queue dropped: the queue of a rate limit, of the storm limiter or of a WebSocket.
   */
  overflowed: number;
}
