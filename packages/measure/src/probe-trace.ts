import { roundMs } from './format.ts';
import { packetCount, type PacketOutcome, repeatDurationMs } from './probe-log.ts';

/** Consecutive packets of one probe that had the same outcome. A span lasts until the probe's next span begins. */
export interface ProbeSpan {
  /** An index into the lab's probes. */
  probe: number;
  /** The send times of the span's first packet (`atMs`) and last packet (`lastMs`). */
  atMs: number;
  lastMs: number;
  packets: number;
  fate: 'delivered' | 'duplicated' | 'lost';
  /**
   * The longest round-trip time in the span, or one-way time for a one-way probe. It is absent if the packets were
   * lost.
   */
  roundTripMs?: number;
}

/**
 * Merges one probe's packets, taken in the order in which they were sent, into spans, which are few enough to store and
 * draw.
 */
export class ProbeTrace {
  private spans: ProbeSpan[] = [];

  constructor(private readonly probe: number) {}

  take(packet: PacketOutcome): void {
    const { sentMs, arrivedMs, duplicates, repeats } = packet;
    const fate = arrivedMs === null ? 'lost' : duplicates > 0 ? 'duplicated' : 'delivered';
    let span = this.spans.at(-1);
    if (span?.fate !== fate) {
      span = { probe: this.probe, atMs: sentMs, lastMs: sentMs, packets: 0, fate };
      this.spans.push(span);
    }
    span.lastMs = sentMs + repeatDurationMs(repeats);
    span.packets += packetCount(packet);
    if (arrivedMs !== null) span.roundTripMs = Math.max(span.roundTripMs ?? 0, arrivedMs - sentMs);
  }

  /** Returns the spans collected so far, and clears them. */
  drain(): ProbeSpan[] {
    const { spans } = this;
    this.spans = [];
    for (const span of spans) {
      span.atMs = roundMs(span.atMs);
      span.lastMs = roundMs(span.lastMs);
      if (span.roundTripMs !== undefined) span.roundTripMs = roundMs(span.roundTripMs);
    }
    return spans;
  }
}
