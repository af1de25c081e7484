import type { Timer } from '@stplab/clock';
import { encodeDummyMulticasts, tagFrame } from '@stplab/wire';
import type { BridgeEnvironment, Station } from '../spanning-tree.ts';
import type { ProtocolCounters } from '../status.ts';
import type { Port } from './port.ts';

/** CatOS states the rate as frames in each 100 ms. */
const BATCH_MS = 100;

interface QueuedFrames {
  port: Port;
  frames: Iterator<Uint8Array>;
  isWanted(): boolean;
}

function* framesFor(port: Port, stations: readonly Station[]): Generator<Uint8Array> {
  for (const { mac, vlan } of stations) {
    if (!port.vlans.has(vlan)) continue;
    for (const frame of encodeDummyMulticasts(mac)) yield port.tagFor(vlan) ? tagFrame(frame, vlan) : frame;
  }
}

/**
 * Sends UplinkFast's dummy multicasts at a limited rate. The rate applies to the whole bridge, whatever the number of
 * VLANs.
 */
export class DummyMulticasts {
  framesPerS = 0;
  private queue: QueuedFrames[] = [];
  /** The number of frames that may still be sent in this batch. */
  private allowance = 0;
  /** This timer runs from the start of one batch to the start of the next. */
  private timer: Timer | undefined;

  constructor(
    private readonly environment: BridgeEnvironment,
    private readonly counters: ProtocolCounters,
  ) {}

  get isIdle(): boolean {
    return this.queue.length === 0;
  }

  enqueue(port: Port, stations: readonly Station[], isWanted: () => boolean): void {
    this.queue.push({ port, frames: framesFor(port, stations), isWanted });
    if (this.timer) this.drain();
    else this.startBatch(Math.max(1, this.framesPerBatch));
  }

  stop(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.queue = [];
  }

  private get framesPerBatch(): number {
    return (this.framesPerS * BATCH_MS) / 1000;
  }

  private startBatch(allowance: number): void {
    const { clock } = this.environment;
    this.allowance = allowance;
    this.drain();
    this.timer = clock.at(clock.now() + BATCH_MS, () => {
      if (this.isIdle || this.framesPerS === 0) this.stop();
      else this.startBatch(this.allowance + this.framesPerBatch);
    });
  }

  private drain(): void {
    for (let queued = this.queue[0]; queued && this.allowance >= 1; queued = this.queue[0]) {
      const next = queued.frames.next();
      if (next.done || !queued.isWanted()) {
        this.queue.shift();
        continue;
      }
      this.allowance--;
      this.counters.dummyMulticasts++;
      this.environment.send(queued.port.number, next.value);
    }
  }
}
