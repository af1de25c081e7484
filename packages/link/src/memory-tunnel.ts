import type { Clock, Random } from '@stplab/clock';
import type { Receiver, Tunnel } from './tunnel.ts';

/** About what a hop over loopback takes. It is never zero, so a frame that circles cannot stop the clock. */
const SHORTEST_HOP_MS = 0.02;
const HOP_SPREAD_MS = 0.02;
export const LONGEST_HOP_MS = SHORTEST_HOP_MS + HOP_SPREAD_MS;

/** Tunnels within one process. Seeded hop times decide the races between frames on different links. */
export class MemoryNetwork {
  private readonly ends: { receive: Receiver | null }[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  open(receive: Receiver): Tunnel {
    const { clock, random, ends } = this;
    const near: (typeof ends)[number] = { receive };
    let far: (typeof ends)[number] | undefined;
    let lastArrivalMs = 0;
    return {
      port: ends.push(near) - 1,
      connect(peer) {
        far = ends[peer.port];
        return Promise.resolve();
      },
      send(packet) {
        lastArrivalMs = Math.max(lastArrivalMs, clock.now() + SHORTEST_HOP_MS + random.fraction() * HOP_SPREAD_MS);
        clock.at(lastArrivalMs, () => far?.receive?.(packet));
        return true;
      },
      close() {
        near.receive = null;
      },
    };
  }
}
