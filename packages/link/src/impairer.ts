import type { Clock, Random } from '@stplab/clock';
import { DelayQueue } from './delay-queue.ts';
import type { EndCounters, Impairments } from './model.ts';
import { Mark, type Packet, PacketSource } from './packet.ts';

/**
 * The most frames that may be waiting out their delay. This is enough for 100,000 frames a second with a delay of 100
 * ms, so that delay does not limit throughput.
 */
const MAX_FRAMES_IN_FLIGHT = 10_000;
/** How many frames may wait for their turn under a rate limit, as in a switch's output buffer. */
const MAX_FRAMES_AWAITING_RATE = 100;
/** A reordered frame arrives this long after the latest time at which it could otherwise have arrived. */
const REORDER_HOLD_MS = 5;

/** Applies delay, jitter, loss and the other impairments to one direction of a link, with seeded randomness. */
export class Impairer {
  settings: Impairments = {};
  private readonly queue: DelayQueue;
  private readonly duplicateSource: PacketSource;
  private inLossBurst = false;
  private lastDueMs = 0;
  /** The previous frame's jitter, as a fraction of `jitterMs` from -1 to 1, and the time at which that frame left. */
  private lastJitter = { fraction: 0, atMs: -Infinity };
  /** For each frame that waits under the rate limit, the time at which its last bit will have left. */
  private departuresMs: number[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly counters: EndCounters,
    release: (packet: Packet) => void,
  ) {
    this.queue = new DelayQueue(clock, release);
    this.duplicateSource = new PacketSource(random);
  }

  /** Whether frames may bypass the impairer: no impairment is set, and no frame is queued that they could overtake. */
  get isIdle(): boolean {
    return this.queue.length === 0 && Object.values(this.settings).every((value) => !value);
  }

  send(packet: Packet): void {
    const { corrupt = 0, duplicate = 0 } = this.settings;
    if (this.drawLoss()) this.counters.lost++;
    else if (this.random.chance(corrupt)) this.counters.corrupted++;
    else {
      this.enqueue(packet);
      // A frame that is itself a duplicate, or that has been round a loop, is never duplicated. Each duplicate gets a
      // new serial number, so a loop would keep making frames that the storm limiter does not recognise.
      if (!(packet.mark & (Mark.copy | Mark.circled)) && this.random.chance(duplicate)) {
        this.counters.duplicated++;
        this.enqueue(this.duplicateSource.wrap(packet.frame, Mark.copy));
      }
    }
  }

  clear(): void {
    this.queue.clear();
    this.departuresMs = [];
    this.lastDueMs = 0;
  }

  /**
   * Returns whether the next frame is lost. Bursts follow Gilbert's two-state model, with its probabilities chosen to
   * give the configured mean loss and mean burst length.
   */
  private drawLoss(): boolean {
    const { loss = 0, lossBurst = 1 } = this.settings;
    if (lossBurst <= 1 || loss === 0 || loss >= 1) return this.random.chance(loss);
    // Above a loss of lossBurst / (lossBurst + 1), the bursts must be longer than configured to reach the mean loss.
    const burstEndChance = Math.min(1 / lossBurst, (1 - loss) / loss);
    this.inLossBurst = this.inLossBurst
      ? !this.random.chance(burstEndChance)
      : this.random.chance((burstEndChance * loss) / (1 - loss));
    return this.inLossBurst;
  }

  private enqueue(packet: Packet): void {
    const departureMs = this.queue.length < MAX_FRAMES_IN_FLIGHT ? this.reserveDeparture(packet) : null;
    if (departureMs === null) {
      this.counters.overflowed++;
      return;
    }
    const { delayMs = 0, jitterMs = 0, reorder = 0 } = this.settings;
    if (this.random.chance(reorder)) return this.queue.add(packet, departureMs + delayMs + jitterMs + REORDER_HOLD_MS);
    const flightMs = Math.max(0, delayMs + this.drawJitterFraction(departureMs, jitterMs) * jitterMs);
    this.lastDueMs = Math.max(this.lastDueMs, departureMs + flightMs);
    this.queue.add(packet, this.lastDueMs);
  }

  /**
   * Returns a frame's jitter as a fraction of `jitterMs`, from -1 to 1. Frames stay in order, so with independent draws
   * they would wait for each other, which would raise the mean delay. Instead the jitter is a random walk. Each step is
   * no longer than the gap between two frames, which keeps their order. The walk is reflected at -1 and 1, which keeps
   * the jitter uniformly distributed.
   */
  private drawJitterFraction(atMs: number, jitterMs: number): number {
    const draw = 2 * this.random.fraction() - 1;
    const gapMs = Math.max(0, atMs - this.lastJitter.atMs);
    const unreflectedFraction = gapMs >= 2 * jitterMs ? draw : this.lastJitter.fraction + (draw * gapMs) / jitterMs;
    this.lastJitter = {
      fraction:
        Math.abs(unreflectedFraction) > 1
          ? 2 * Math.sign(unreflectedFraction) - unreflectedFraction
          : unreflectedFraction,
      atMs,
    };
    return this.lastJitter.fraction;
  }

  /** Returns when the frame's last bit leaves under the rate limit, or null if too many frames are waiting already. */
  private reserveDeparture({ frame }: Packet): number | null {
    const nowMs = this.clock.now();
    const { rateBitsPerS } = this.settings;
    if (!rateBitsPerS) return nowMs;
    while ((this.departuresMs[0] ?? Infinity) <= nowMs) this.departuresMs.shift();
    if (this.departuresMs.length >= MAX_FRAMES_AWAITING_RATE) return null;
    const departureMs = (this.departuresMs.at(-1) ?? nowMs) + (frame.length * 8000) / rateBitsPerS;
    this.departuresMs.push(departureMs);
    return departureMs;
  }
}
