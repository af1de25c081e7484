import { UsageError } from '@stplab/errors';
import type { ProbeSamples, ProbeSpec } from '@stplab/node';
import { probeSpecs, type Session } from '@stplab/orchestrator';
import type { CommandCaller } from './command-server.ts';
import type { PingEvent, PingRequest } from './commands.ts';

const POLL_MS = 100;
const LAST_ID = 0xffff;

/** Pings beside the lab's own probes. Each is one more probe of its host, for as long as it lasts. */
export class Pings {
  private readonly running = new Map<number, { from: string; spec: ProbeSpec; log: PingLog }>();
  private lastId = LAST_ID;

  constructor(private readonly session: Session) {
    session.on('samples', (samples) => this.running.get(samples.probe)?.log.record(samples));
  }

  async run({ from, toIp, count, intervalMs, timeoutMs }: PingRequest, caller: CommandCaller): Promise<void> {
    const { fleet } = this.session;
    const id = this.freeId();
    const log = new PingLog(timeoutMs);
    const spec = { id, toIp, intervalMs, arpRetryMs: 0, oneWay: false, ping: { count } };
    this.running.set(id, { from, spec, log });
    try {
      await this.tellHost(from);
      while (!caller.disconnected.aborted && (count === null || log.settled < count)) {
        await fleet.sleepUntil(fleet.nowMs + POLL_MS, caller.disconnected);
        // Nothing times out before the host has told all that it knew by then.
        const { nowMs } = fleet;
        if (!(await fleet.ask(from, 'sync', null))) throw new UsageError(`${from} is not running`);
        const events = log.take(nowMs);
        if (events.length > 0) caller.sendProgress({ ping: events });
      }
    } finally {
      this.running.delete(id);
      await this.tellHost(from);
    }
  }

  /** Ids go round, so that a late reply to one ping is not taken for the next one's. */
  private freeId(): number {
    const firstId = this.session.conditions.lab.probes.length;
    do this.lastId = this.lastId < LAST_ID ? this.lastId + 1 : firstId;
    while (this.running.has(this.lastId));
    return this.lastId;
  }

  private async tellHost(host: string): Promise<void> {
    const { fleet, conditions } = this.session;
    const probes = probeSpecs(conditions.lab).filter(({ node }) => node === host);
    const pings = [...this.running.values()].flatMap(({ from, spec }) => (from === host ? spec : []));
    await fleet.ask(host, 'setProbes', [...probes, ...pings]);
  }
}

/** One ping's requests whose time has not run out. */
class PingLog {
  /** How many requests have had their reply or their timeout. */
  settled = 0;
  private readonly open = new Map<number, { sentMs: number; answered: boolean }>();
  private events: PingEvent[] = [];

  constructor(private readonly timeoutMs: number) {}

  record({ firstSequence, sentMs, arrivals }: ProbeSamples): void {
    sentMs.forEach((atMs, index) => this.open.set(firstSequence + index + 1, { sentMs: atMs, answered: false }));
    for (const [index, atMs] of arrivals) {
      const sequence = index + 1;
      const request = this.open.get(sequence);
      if (!request || atMs - request.sentMs > this.timeoutMs) continue;
      this.events.push({ type: request.answered ? 'duplicate' : 'reply', sequence, timeMs: atMs - request.sentMs });
      if (!request.answered) this.settled++;
      request.answered = true;
    }
  }

  take(nowMs: number): PingEvent[] {
    const { events } = this;
    for (const [sequence, { sentMs, answered }] of this.open) {
      if (nowMs - sentMs <= this.timeoutMs) break;
      this.open.delete(sequence);
      if (answered) continue;
      this.settled++;
      events.push({ type: 'timeout', sequence });
    }
    this.events = [];
    return events;
  }
}
