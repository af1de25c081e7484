import { type Clock, Random } from '@stplab/clock';
import type { Receiver, Tunnel } from './tunnel.ts';

/** About what a hop over loopback takes. It is never zero, so a frame that circles cannot stop the clock. */
const SHORTEST_HOP_MS = 0.02;
const HOP_SPREAD_MS = 0.02;
export const LONGEST_HOP_MS = SHORTEST_HOP_MS + HOP_SPREAD_MS;

/** Times on this grid add up without rounding, so a run plays the same whenever it starts. */
const STEPS_PER_MS = 2 ** 20;

/** A seeded hop time for all the frames that one port sends. With it, other traffic cannot change who wins a race. */
export function fixedHopMs(seed: number, { node, label }: { node: string; label: string }): number {
  const hopMs = SHORTEST_HOP_MS + new Random(seed).fork(`hop ${node}:${label}`).fraction() * HOP_SPREAD_MS;
  return Math.round(hopMs * STEPS_PER_MS) / STEPS_PER_MS;
}

/** Tunnels within one process. Seeded hop times decide the races between frames on different links. */
export class MemoryNetwork {
  private readonly ends: { receive: Receiver | null }[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  /** Without `hopMs`, each frame draws a time of its own. */
  open(receive: Receiver, hopMs?: number): Tunnel {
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
        const arrivalMs =
          hopMs === undefined ? clock.now() + SHORTEST_HOP_MS + random.fraction() * HOP_SPREAD_MS : clock.now() + hopMs;
        lastArrivalMs = Math.max(lastArrivalMs, arrivalMs);
        clock.at(lastArrivalMs, () => far?.receive?.(packet));
        return true;
      },
      close() {
        near.receive = null;
      },
    };
  }
}
