import { readFileSync, statSync } from 'node:fs';
import { endId, roundMs } from '@stplab/measure';
import type { TimelineBatch } from '@stplab/orchestrator';
import { type CapturedFrame, decodeProtocolFrame, type ProtocolFrame, readCapture } from '@stplab/wire';
import type { Replay } from './data.ts';

const MAX_CAPTURE_BYTES = 512 * 2 ** 20;
/** A step also shows the BPDUs from this long before it began, so that the last hello is among them. */
const SHOWN_BEFORE_STEP_MS = 2000;
const MICROSECOND_MS = 0.001;
/** The most BPDUs that one step shows. Repeated hellos may take up only half of this. */
const MAX_STEP_FRAMES = 4000;
const MAX_DECODED_FRAMES = 10_000;

interface DecodedFrame {
  content: ProtocolFrame;
  /**
   * The BPDU's fields as JSON, without its message age. Two BPDUs with the same signature carry the same information.
   */
  signature: string;
  /** The BPDU's index in `Replay.bpdus`. It is null until a step shows this BPDU. */
  index: number | null;
}

/**
 * Adds to each step the captured BPDUs that were sent during it or just before it. The capture does not record which
 * run and which end of a link each frame came from, but `batches` does. `replays` is keyed by run number.
 */
export function addFrames(
  capturePath: string,
  batches: readonly Omit<TimelineBatch, 'probes'>[],
  replays: ReadonlyMap<number, Replay>,
): void {
  if (statSync(capturePath).size > MAX_CAPTURE_BYTES) return;
  const frames = readCapture(readFileSync(capturePath));
  const collectors = new Map([...replays].map(([run, replay]) => [run, new BpduCollector(replay)]));
  for (const { run, epochMs, senders } of batches) {
    for (const side of senders) {
      const { done, value } = frames.next();
      if (done) return;
      collectors.get(run)?.take(value, epochMs, side === '0' ? 0 : 1);
    }
  }
}

/** Takes the captured frames of one run in order, and adds the BPDUs among them to that run's steps. */
class BpduCollector {
  private readonly links: Map<string | undefined, Replay['plan']['links'][number]>;
  private readonly hosts: Set<string>;
  private readonly eventTimes: Set<number>;
  private readonly indexes = new Map<string, number>();
  private readonly decoded = new Map<string, DecodedFrame>();
  private readonly lastSignatures = new Map<string, string>();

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
    const [atMs, end] = [this.snapToEvent(epochMs - originMs), endId(link, side)];
    const isRepeat = this.recordAndCheckRepeat(end, decoded);
    for (const step of this.replay.steps) {
      if (atMs < step.startMs - SHOWN_BEFORE_STEP_MS || atMs >= step.startMs + step.durationMs - 2 * MICROSECOND_MS)
        continue;
      const isNewInformation = !isRepeat && atMs >= step.startMs;
      if (step.frames.length >= MAX_STEP_FRAMES / (isNewInformation ? 1 : 2)) step.framesLeftOut++;
      else step.frames.push({ number, atMs, end, isRepeat, bpdu: (decoded.index ??= this.indexOf(decoded.content)) });
    }
  }

  /**
   * Rounds a frame's time, and snaps it to the time of an event if one is within a microsecond. The capture and the
   * events are rounded differently, which could otherwise put a BPDU before the event that caused it.
   */
  private snapToEvent(ms: number): number {
    return [ms + MICROSECOND_MS, ms].map(roundMs).find((each) => this.eventTimes.has(each)) ?? roundMs(ms);
  }

  /** Most BPDUs are hellos that repeat byte for byte, so each different frame is decoded once. */
  private decode(frame: Uint8Array): DecodedFrame | null {
    const bytes = Buffer.from(frame.buffer, frame.byteOffset, frame.length).toString('latin1');
    const known = this.decoded.get(bytes);
    if (known) return known;
    const content = decodeProtocolFrame(frame);
    if (content.kind === 'invalid') return null;
    const decoded = { content, signature: JSON.stringify({ ...content.bpdu, messageAgeS: 0 }), index: null };
    if (this.decoded.size >= MAX_DECODED_FRAMES) this.decoded.clear();
    this.decoded.set(bytes, decoded);
    return decoded;
  }

  /**
   * Whether this BPDU carries the same information as the previous one from the same sender in the same VLAN. A TCN or
   * a root link query never counts as a repeat.
   */
  private recordAndCheckRepeat(
    end: number,
    { content: { kind, source, tag, bpdu }, signature }: DecodedFrame,
  ): boolean {
    if (bpdu.kind === 'tcn' || (kind !== 'ieee' && kind !== 'sstp')) return false;
    const sender = `${end} ${source} ${kind} ${tag?.vlan}`;
    const isRepeat = this.lastSignatures.get(sender) === signature;
    this.lastSignatures.set(sender, signature);
    return isRepeat;
  }

  private indexOf(content: ProtocolFrame): number {
    const key = JSON.stringify(content);
    const index = this.indexes.get(key) ?? this.replay.bpdus.push(content) - 1;
    this.indexes.set(key, index);
    return index;
  }
}
