import { readFileSync, statSync } from 'node:fs';
import { endId, roundMs } from '@stplab/measure';
import type { TimelineBatch } from '@stplab/orchestrator';
import { type CapturedFrame, decodeProtocolFrame, type ProtocolFrame, readCapture } from '@stplab/wire';
import type { Replay } from './data.ts';

const MAX_CAPTURE_BYTES = 512 * 2 ** 20;
/** A step's BPDUs begin this long before it, to show the last hello. */
const LEAD_MS = 2000;
const MICROSECOND_MS = 0.001;
/** For each step. Repeats may fill only half of it. */
const MAX_STEP_FRAMES = 4000;
const MAX_DECODED_FRAMES = 10_000;

interface Decoded {
  content: ProtocolFrame;
  /** What it says, apart from its age. */
  said: string;
  /** Its place in `Replay.bpdus`, once a step shows it. */
  index: number | null;
}

/** Gives each step of the replays, which are keyed by run, the BPDUs that were sent round it. */
export function addFrames(
  capturePath: string,
  batches: readonly Omit<TimelineBatch, 'probes'>[],
  replays: ReadonlyMap<number, Replay>,
): void {
  if (statSync(capturePath).size > MAX_CAPTURE_BYTES) return;
  const frames = readCapture(readFileSync(capturePath));
  const collectors = new Map([...replays].map(([run, replay]) => [run, new Collector(replay)]));
  for (const { run, epochMs, senders } of batches) {
    for (const side of senders) {
      const { done, value } = frames.next();
      if (done) return;
      collectors.get(run)?.take(value, epochMs, side === '0' ? 0 : 1);
    }
  }
}

class Collector {
  private readonly links: Map<string | undefined, Replay['plan']['links'][number]>;
  private readonly hosts: Set<string>;
  private readonly eventTimes: Set<number>;
  private readonly indexes = new Map<string, number>();
  private readonly decoded = new Map<string, Decoded>();
  private readonly lastSaid = new Map<string, string>();

  constructor(private readonly replay: Replay) {
    this.links = new Map(replay.plan.links.map((link) => [link.name ?? link.text, link]));
    this.eventTimes = new Set(replay.events.map(({ atMs }) => atMs));
    this.hosts = new Set(replay.plan.hosts.map(({ name }) => name));
  }

  take({ number, epochMs, frame, interfaceName }: CapturedFrame, originMs: number, side: 0 | 1): void {
    const link = this.links.get(interfaceName);
    if (!link || link.ends.some(({ node }) => this.hosts.has(node))) return;
    const decoded = this.decode(frame);
    if (!decoded) return;
    const [atMs, end] = [this.instantOf(epochMs - originMs), endId(link, side)];
    const isRepeat = this.repeats(end, decoded);
    for (const step of this.replay.steps) {
      if (atMs < step.startMs - LEAD_MS || atMs >= step.startMs + step.durationMs - 2 * MICROSECOND_MS) continue;
      const isNews = !isRepeat && atMs >= step.startMs;
      if (step.frames.length >= MAX_STEP_FRAMES / (isNews ? 1 : 2)) step.framesLeftOut++;
      else step.frames.push({ number, atMs, end, isRepeat, bpdu: (decoded.index ??= this.indexOf(decoded.content)) });
    }
  }

  /** The capture and the events round differently, which must not put a BPDU before the event that caused it. */
  private instantOf(ms: number): number {
    return [ms + MICROSECOND_MS, ms].map(roundMs).find((each) => this.eventTimes.has(each)) ?? roundMs(ms);
  }

  /** Most BPDUs are hellos that repeat byte for byte, so each different frame is decoded once. */
  private decode(frame: Uint8Array): Decoded | null {
    const bytes = Buffer.from(frame.buffer, frame.byteOffset, frame.length).toString('latin1');
    const known = this.decoded.get(bytes);
    if (known) return known;
    const content = decodeProtocolFrame(frame);
    if (content.kind === 'invalid') return null;
    const decoded = { content, said: JSON.stringify({ ...content.bpdu, messageAgeS: 0 }), index: null };
    if (this.decoded.size >= MAX_DECODED_FRAMES) this.decoded.clear();
    this.decoded.set(bytes, decoded);
    return decoded;
  }

  /** A TCN or a root link query is always news. */
  private repeats(end: number, { content: { kind, source, tag, bpdu }, said }: Decoded): boolean {
    if (bpdu.kind === 'tcn' || (kind !== 'ieee' && kind !== 'sstp')) return false;
    const speaker = `${end} ${source} ${kind} ${tag?.vlan}`;
    const isRepeat = this.lastSaid.get(speaker) === said;
    this.lastSaid.set(speaker, said);
    return isRepeat;
  }

  private indexOf(content: ProtocolFrame): number {
    const key = JSON.stringify(content);
    const index = this.indexes.get(key) ?? this.replay.bpdus.push(content) - 1;
    this.indexes.set(key, index);
    return index;
  }
}
