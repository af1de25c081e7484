import { type Clock, Random } from '@stplab/clock';
import type { Receiver, Tunnel } from './tunnel.ts';

/**
 * The shortest time that a frame takes to cross a link, which is about what it takes over loopback. If it were zero, a
 * frame that goes round a loop would keep the virtual clock from advancing.
 */
const SHORTEST_HOP_MS = 0.02;
const HOP_SPREAD_MS = 0.02;
export const LONGEST_HOP_MS = SHORTEST_HOP_MS + HOP_SPREAD_MS;

/**
 * Fixed hop times are multiples of 2^-20 ms. They add up without rounding, so a run does not depend on its start time.
 */
const STEPS_PER_MS = 2 ** 20;

/**
 * Returns one seeded hop time for all the frames that a port sends. Other traffic then cannot change which of two
 * frames arrives first.
 */
export function fixedHopMs(seed: number, { node, label }: { node: string; label: string }): number {
  const hopMs = SHORTEST_HOP_MS + new Random(seed).fork(`hop ${node}:${label}`).fraction() * HOP_SPREAD_MS;
  return Math.round(hopMs * STEPS_PER_MS) / STEPS_PER_MS;
}

/**
 * Carries the frames of links inside one process, for a simulation. A frame's hop time, the time that it takes to cross
 * a link, is drawn from a seeded generator, and decides the order of frames that cross different links at once.
 */
export class MemoryNetwork {
  private readonly ends: { receive: Receiver | null }[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  /** Opens one end of a tunnel. Without `hopMs`, each frame gets a random hop time of its own. */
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
