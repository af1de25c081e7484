import { roundMs } from './format.ts';
import { lengthMs, packetsOf, type ProbeFate } from './probe-log.ts';

/** Consecutive packets of one probe that met the same fate. It lasts until that probe's next span begins. */
export interface ProbeSpan {
  /** An index into the lab's probes. */
  probe: number;
  /** When the first and the last of them were sent. */
  atMs: number;
  lastMs: number;
  packets: number;
  fate: 'delivered' | 'duplicated' | 'lost';
  /** The slowest of them; one way for a one-way probe. Absent if they were lost. */
  roundTripMs?: number;
}

/** Folds one probe's packets, in the order of sending, into spans that are few enough to keep and to draw. */
export class ProbeTrace {
  private spans: ProbeSpan[] = [];

  constructor(private readonly probe: number) {}

  take(packet: ProbeFate): void {
    const { sentMs, arrivedMs, duplicates, repeats } = packet;
    const fate = arrivedMs === null ? 'lost' : duplicates > 0 ? 'duplicated' : 'delivered';
    let span = this.spans.at(-1);
    if (span?.fate !== fate) {
      span = { probe: this.probe, atMs: sentMs, lastMs: sentMs, packets: 0, fate };
      this.spans.push(span);
    }
    span.lastMs = sentMs + lengthMs(repeats);
    span.packets += packetsOf(packet);
    if (arrivedMs !== null) span.roundTripMs = Math.max(span.roundTripMs ?? 0, arrivedMs - sentMs);
  }

  /** Hands over and forgets the spans so far. */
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
