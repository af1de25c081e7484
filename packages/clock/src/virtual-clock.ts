import type { Clock, Timer } from './clock.ts';

class VirtualTimer implements Timer {
  constructor(
    readonly deadlineMs: number,
    /** Counts timers in the order of their creation. It breaks ties between equal deadlines. */
    readonly order: number,
    public callback: (() => void) | null,
  ) {}

  cancel(): void {
    this.callback = null;
  }

  precedes(other: VirtualTimer): boolean {
    return this.deadlineMs === other.deadlineMs ? this.order < other.order : this.deadlineMs < other.deadlineMs;
  }
}

/**
 * A clock that moves only when `advance` or `advanceTo` is called. While a timer's callback runs, the time is that
 * timer's deadline. Timers with equal deadlines fire in the order in which they were set.
 */
export class VirtualClock implements Clock {
  readonly resolutionMs = 0;
  private nowMs = 0;
  private timersCreated = 0;
  /** The pending timers, as a binary min-heap. A cancelled timer stays here until its deadline. */
  private readonly heap: VirtualTimer[] = [];

  now(): number {
    return this.nowMs;
  }

  at(deadlineMs: number, callback: () => void): Timer {
    const timer = new VirtualTimer(Math.max(deadlineMs, this.nowMs), this.timersCreated++, callback);
    let index = this.heap.length;
    while (index > 0) {
      const parent = this.heap[(index - 1) >> 1];
      if (!parent || !timer.precedes(parent)) break;
      this.heap[index] = parent;
      index = (index - 1) >> 1;
    }
    this.heap[index] = timer;
    return timer;
  }

  advance(durationMs: number): void {
    this.advanceTo(this.nowMs + durationMs);
  }

  advanceTo(timeMs: number): void {
    for (let next = this.heap[0]; next && next.deadlineMs <= timeMs; next = this.heap[0]) {
      this.removeFirst();
      this.nowMs = next.deadlineMs;
      next.callback?.();
    }
    this.nowMs = Math.max(this.nowMs, timeMs);
  }

  private removeFirst(): void {
    const last = this.heap.pop();
    if (!last || this.heap.length === 0) return;
    let index = 0;
    for (let childIndex = 1; childIndex < this.heap.length; childIndex = 2 * index + 1) {
      let child = this.heap[childIndex];
      const right = childIndex + 1 < this.heap.length ? this.heap[childIndex + 1] : undefined;
      if (child && right?.precedes(child)) {
        child = right;
        childIndex++;
      }
      if (!child?.precedes(last)) break;
      this.heap[index] = child;
      index = childIndex;
    }
    this.heap[index] = last;
  }
}
