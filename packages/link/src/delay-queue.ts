import type { Clock, Timer } from '@stplab/clock';
import type { Packet } from './packet.ts';

/** Holds each packet until it is due, and then passes it to `release`. One timer serves the whole queue. */
export class DelayQueue {
  private readonly waiting: { dueMs: number; packet: Packet }[] = [];
  private timer: Timer | null = null;

  constructor(
    private readonly clock: Clock,
    private readonly release: (packet: Packet) => void,
  ) {}

  get length(): number {
    return this.waiting.length;
  }

  add(packet: Packet, dueMs: number): void {
    // A timer fires late by up to the clock's resolution. Setting it early by half of that keeps the mean delay right.
    const entry = { packet, dueMs: dueMs - this.clock.resolutionMs / 2 };
    if (this.waiting.length === 0 && entry.dueMs <= this.clock.now()) return this.release(packet);
    const index = this.waiting.findLastIndex((other) => other.dueMs <= entry.dueMs) + 1;
    this.waiting.splice(index, 0, entry);
    if (index === 0) this.resetTimer();
  }

  clear(): void {
    this.waiting.length = 0;
    this.resetTimer();
  }

  private resetTimer(): void {
    this.timer?.cancel();
    const first = this.waiting[0];
    this.timer = first ? this.clock.at(first.dueMs, () => this.releaseDue()) : null;
  }

  private releaseDue(): void {
    const nowMs = this.clock.now();
    const firstLater = this.waiting.findIndex(({ dueMs }) => dueMs > nowMs);
    const due = this.waiting.splice(0, firstLater < 0 ? this.waiting.length : firstLater);
    this.resetTimer();
    for (const { packet } of due) this.release(packet);
  }
}
