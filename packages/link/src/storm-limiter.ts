import type { Clock } from '@stplab/clock';
import { destinationOf, isMulticast, sourceOf } from '@stplab/wire';
import { DelayQueue } from './delay-queue.ts';
import { Mark, type Packet } from './packet.ts';

const REMEMBERED_FRAMES = 256;
const CIRCLING_GAP_MS = 1;
const MAX_CIRCLING_FRAMES = 8;
const MAX_CIRCLING_UNICASTS = 4;

/**
 * Limits the work that a storm causes in one direction of a link. New frames pass freely. A frame that is seen a second
 * time has gone round a loop or been multiplied by one, and is called circling. From then on it waits in a small,
 * rate-limited queue on each link. So a storm lasts as long as its loop, but takes bounded work.
 */
export class StormLimiter {
  /**
   * A hash table of recent frames. Each slot holds two numbers: the packet's mark (its serial number), and the low 32
   * bits of the source address.
   */
  private readonly recent = new Int32Array(2 * REMEMBERED_FRAMES).fill(-1);
  private readonly queue: DelayQueue;
  private nextSlotMs = 0;

  constructor(
    private readonly clock: Clock,
    release: (packet: Packet) => void,
  ) {
    this.queue = new DelayQueue(clock, release);
  }

  /** Returns whether the frame has circled, and remembers the frame if it has not. */
  isCircling({ frame, mark }: Packet): boolean {
    if (mark & Mark.circled) return true;
    const source = sourceOf(frame) | 0;
    const slot = 2 * ((mark + source) & (REMEMBERED_FRAMES - 1));
    if (this.recent[slot] === mark && this.recent[slot + 1] === source) return true;
    this.recent[slot] = mark;
    this.recent[slot + 1] = source;
    return false;
  }

  /** Queues a circling frame for the next free time slot. Returns false, and drops the frame, if the queue is full. */
  pace({ frame, mark }: Packet): boolean {
    // Unicast frames get fewer places in the queue. They die out as bridges learn addresses, so if they could push out
    // the last broadcast, the storm would wrongly end by itself.
    const queueLimit = isMulticast(destinationOf(frame)) ? MAX_CIRCLING_FRAMES : MAX_CIRCLING_UNICASTS;
    if (this.queue.length >= queueLimit) return false;
    const dueMs = Math.max(this.nextSlotMs, this.clock.now());
    this.nextSlotMs = dueMs + CIRCLING_GAP_MS;
    this.queue.add({ frame, mark: mark | Mark.circled, datagram: null }, dueMs);
    return true;
  }

  clear(): void {
    this.queue.clear();
  }
}
