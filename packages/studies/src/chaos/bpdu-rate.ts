import type { LabEvent } from '@stplab/measure';
import type { CapturedFrame } from '@stplab/node';
import { type BridgeConfig, isClassic } from '@stplab/node/model';
import type { Endpoint, Lab } from '@stplab/topology';
import { decodeProtocolFrame } from '@stplab/wire';

/** A little under a second, for the jitter of the wall clock. */
const WINDOW_MS = 950;

export interface RateExcess {
  atMs: number;
  message: string;
}

/**
 * Counts each port's own BPDUs on the wire. Classic STP may send one Configuration BPDU a second. A rapid port may
 * send its transmit hold count, and one more as the counter drains. Each VLAN has a count of its own.
 */
export class BpduRateWatch {
  /** The first that was seen. */
  excess: RateExcess | null = null;
  private readonly endpoints: Endpoint[];
  private readonly configs = new Map<string, BridgeConfig>();
  /** By link end, then by kind of frame and VLAN. */
  private readonly recentMs = new Map<number, Map<string, number[]>>();
  private readonly restartedMs = new Map<number, number>();

  constructor(lab: Lab) {
    this.endpoints = lab.links.flatMap(({ ends }) => ends);
  }

  /** Both in the order of time, following those of the call before. */
  follow(events: readonly LabEvent[], frames: readonly CapturedFrame[]): void {
    let next = 0;
    const followUntil = (untilMs: number): void => {
      for (let event = events[next]; event && event.atMs <= untilMs; event = events[++next]) this.followEvent(event);
    };
    for (const frame of frames) {
      followUntil(frame.atMs);
      this.count(frame);
    }
    followUntil(Infinity);
  }

  /** A port's count starts afresh with its carrier and with its bridge's configuration. */
  private followEvent(event: LabEvent): void {
    if (event.type === 'link' && !event.up) this.restart(event.end, event.atMs);
    if (event.type !== 'configured') return;
    this.configs.set(event.node, event.config);
    for (const [end, { node }] of this.endpoints.entries()) if (node === event.node) this.restart(end, event.atMs);
  }

  private restart(end: number, atMs: number): void {
    this.recentMs.delete(end);
    this.restartedMs.set(end, atMs);
  }

  private count({ end, atMs, frame }: CapturedFrame): void {
    // The order within one instant is not known, and a doubt must not count against a port.
    if (this.restartedMs.get(end) === atMs) return;
    const endpoint = this.endpoints[end];
    const config = endpoint && this.configs.get(endpoint.node);
    const decoded = decodeProtocolFrame(frame);
    if (!config || (decoded.kind !== 'ieee' && decoded.kind !== 'sstp')) return;
    const isOwn = config.ports.some(({ number, mac }) => number === endpoint.port && mac === decoded.source);
    const classic = isClassic(config.protocol);
    if (!isOwn || (classic && decoded.bpdu.kind === 'tcn')) return;

    const streams = this.recentMs.get(end) ?? new Map<string, number[]>();
    const stream = `${decoded.kind} ${decoded.tag?.vlan}`;
    const timesMs = [...(streams.get(stream) ?? []).filter((sentMs) => sentMs > atMs - WINDOW_MS), atMs];
    this.recentMs.set(end, streams.set(stream, timesMs));
    const limit = classic ? 1 : config.txHoldCount + 1;
    if (timesMs.length <= limit) return;
    this.excess ??= {
      atMs,
      message: `${endpoint.text} sent ${timesMs.length} BPDUs within a second, over its limit of ${limit}`,
    };
  }
}
