import { UsageError } from '@stplab/errors';
import type { ProbeSamples, ProbeSpec } from '@stplab/node';
import { probeSpecs, type Session } from '@stplab/orchestrator';
import type { CommandCaller } from './command-server.ts';
import type { PingEvent, PingRequest } from './commands.ts';

const POLL_MS = 100;
const MAX_PROBE_ID = 0xffff;

/**
 * Runs `stplab ping` commands. A probe is a stream of test packets that a host sends. While a ping lasts, its host runs
 * it as one more probe, beside the lab's own probes.
 */
export class Pings {
  private readonly runningPings = new Map<number, { from: string; spec: ProbeSpec; log: PingLog }>();
  private lastId = MAX_PROBE_ID;

  constructor(private readonly session: Session) {
    session.on('samples', (samples) => this.runningPings.get(samples.probe)?.log.record(samples));
  }

  async run({ from, toIp, count, intervalMs, timeoutMs }: PingRequest, caller: CommandCaller): Promise<void> {
    const { labNodes } = this.session;
    const id = this.nextFreeId();
    const log = new PingLog(timeoutMs);
    const spec = { id, toIp, intervalMs, arpRetryMs: 0, oneWay: false, ping: { count } };
    this.runningPings.set(id, { from, spec, log });
    try {
      await this.sendProbesTo(from);
      while (!caller.disconnected.aborted && (count === null || log.finishedCount < count)) {
        await labNodes.sleepUntil(labNodes.nowMs + POLL_MS, caller.disconnected);
        // The time is read before `sync` fetches the host's samples, so a reply that came in time never counts as a timeout.
        const { nowMs } = labNodes;
        if (!(await labNodes.ask(from, 'sync', null))) throw new UsageError(`${from} is not running`);
        const events = log.take(nowMs);
        if (events.length > 0) caller.sendProgress({ ping: events });
      }
    } finally {
      this.runningPings.delete(id);
      await this.sendProbesTo(from);
    }
  }

  /** Ids are used in rotation, so that a late reply to one ping is not taken for a reply to the next. */
  private nextFreeId(): number {
    const firstId = this.session.conditions.lab.probes.length;
    do this.lastId = this.lastId < MAX_PROBE_ID ? this.lastId + 1 : firstId;
    while (this.runningPings.has(this.lastId));
    return this.lastId;
  }

  /** Gives a host its full list of probes: the lab's own, and the pings that are running. */
  private async sendProbesTo(host: string): Promise<void> {
    const { labNodes, conditions } = this.session;
    const probes = probeSpecs(conditions.lab).filter(({ node }) => node === host);
    const pings = [...this.runningPings.values()].flatMap(({ from, spec }) => (from === host ? spec : []));
    await labNodes.ask(host, 'setProbes', [...probes, ...pings]);
  }
}

/** Tracks one ping's echo requests until their timeouts pass, and turns the host's samples into `PingEvent`s. */
class PingLog {
  /** How many requests have had their reply or their timeout. */
  finishedCount = 0;
  private readonly pending = new Map<number, { sentMs: number; answered: boolean }>();
  private events: PingEvent[] = [];

  constructor(private readonly timeoutMs: number) {}

  record({ firstSequence, sentMs, arrivals }: ProbeSamples): void {
    sentMs.forEach((atMs, index) => this.pending.set(firstSequence + index + 1, { sentMs: atMs, answered: false }));
    for (const [index, atMs] of arrivals) {
      const sequence = index + 1;
      const request = this.pending.get(sequence);
      if (!request || atMs - request.sentMs > this.timeoutMs) continue;
      this.events.push({ type: request.answered ? 'duplicate' : 'reply', sequence, timeMs: atMs - request.sentMs });
      if (!request.answered) this.finishedCount++;
      request.answered = true;
    }
  }

  /** Returns the events since the last call, including the timeouts that have passed by `nowMs`. */
  take(nowMs: number): PingEvent[] {
    const { events } = this;
    for (const [sequence, { sentMs, answered }] of this.pending) {
      if (nowMs - sentMs <= this.timeoutMs) break;
      this.pending.delete(sequence);
      if (answered) continue;
      this.finishedCount++;
      events.push({ type: 'timeout', sequence });
    }
    this.events = [];
    return events;
  }
}
