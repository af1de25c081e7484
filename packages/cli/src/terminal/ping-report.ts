import type { PingEvent } from '@stplab/controller';
import { roundMs } from '@stplab/measure';
import { escapeControls } from './print.ts';

/** The payload size of a host's echo request. It gives a frame of the minimum Ethernet size. */
const DATA_BYTES = 18;
const ICMP_BYTES = DATA_BYTES + 8;
const IP_BYTES = ICMP_BYTES + 20;

interface PingEndpoints {
  from: string;
  to: string;
  address: string;
}

export interface PingFigures extends PingEndpoints {
  sent: number;
  received: number;
  duplicates: number;
  lossPercent: number;
  roundTripMs: { min: number; mean: number; max: number; deviation: number } | null;
}

/** Formats the reply lines and the summary of a ping, in the same layout as Linux's iputils ping. */
export class PingReport {
  private readonly startMs = performance.now();
  private readonly tally = { reply: 0, timeout: 0, duplicate: 0 };
  private readonly times = { min: Infinity, max: 0, sum: 0, sumOfSquares: 0 };

  constructor(private readonly endpoints: PingEndpoints) {}

  heading(): string {
    const { from, to, address } = this.endpoints;
    return escapeControls(`PING ${to} (${address}) from ${from}: ${DATA_BYTES}(${IP_BYTES}) bytes of data.`);
  }

  /** Counts a reply, a duplicate or a timeout, and returns the line to print for it. */
  record(event: PingEvent): string {
    this.tally[event.type]++;
    if (event.type === 'timeout') return `Request timeout for icmp_seq ${event.sequence}`;
    const { timeMs, sequence } = event;
    const time = timeMs.toFixed(timeMs < 1 ? 3 : timeMs < 10 ? 2 : timeMs < 100 ? 1 : 0);
    const line = `${ICMP_BYTES} bytes from ${this.endpoints.address}: icmp_seq=${sequence} time=${time} ms`;
    if (event.type === 'duplicate') return `${line} (DUP!)`;
    const { times } = this;
    times.min = Math.min(times.min, timeMs);
    times.max = Math.max(times.max, timeMs);
    times.sum += timeMs;
    times.sumOfSquares += timeMs ** 2;
    return line;
  }

  /** Returns the statistics so far. A request that was still in flight at Ctrl-C is not counted. */
  figures(): PingFigures {
    const { reply: received, timeout: lost, duplicate: duplicates } = this.tally;
    const { min, max, sum, sumOfSquares } = this.times;
    const sent = received + lost;
    const mean = sum / received;
    const deviation = Math.sqrt(Math.max(0, sumOfSquares / received - mean ** 2));
    return {
      ...this.endpoints,
      sent,
      received,
      duplicates,
      lossPercent: sent > 0 ? Number(((100 * lost) / sent).toPrecision(6)) : 0,
      roundTripMs:
        received > 0
          ? { min: roundMs(min), mean: roundMs(mean), max: roundMs(max), deviation: roundMs(deviation) }
          : null,
    };
  }

  summary(): string {
    const { to, sent, received, duplicates, lossPercent, roundTripMs } = this.figures();
    const counts = [
      `${sent} packets transmitted`,
      `${received} received`,
      ...(duplicates > 0 ? [`+${duplicates} duplicates`] : []),
      `${lossPercent}% packet loss`,
      `time ${Math.round(performance.now() - this.startMs)}ms`,
    ];
    const times = Object.values(roundTripMs ?? {}).map((ms) => ms.toFixed(3));
    const rtt = roundTripMs ? `\nrtt min/avg/max/mdev = ${times.join('/')} ms` : '';
    return `--- ${escapeControls(to)} ping statistics ---\n${counts.join(', ')}${rtt}`;
  }
}
