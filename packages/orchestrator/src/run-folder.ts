import { closeSync, mkdirSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EnvironmentError, messageOf, UsageError } from '@stplab/errors';
import { type LabEvent, type ProbeSpan, roundMs } from '@stplab/measure';
import type { CapturedFrame } from '@stplab/node';
import { formatLab, type Lab } from '@stplab/topology';
import { pcapngHeader, pcapngPacket } from '@stplab/wire';

const DEFAULT_PARENT = 'stplab-runs';

/** Creates the folder `out`, which must be new or empty. Without `out`, it creates a new folder under `stplab-runs`. */
export function claimFolder(out: string | undefined, labName: string): string {
  try {
    if (out === undefined) return newDefaultFolder(labName);
    mkdirSync(out, { recursive: true });
    if (readdirSync(out).length === 0) return out;
  } catch (error) {
    const message = `cannot make the run folder: ${messageOf(error)}`;
    throw out === undefined ? new EnvironmentError(message) : new UsageError(message);
  }
  throw new UsageError(`${out} is not empty, and a run folder must be new or empty`);
}

function newDefaultFolder(labName: string): string {
  mkdirSync(DEFAULT_PARENT, { recursive: true });
  const time = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '');
  const stem = join(DEFAULT_PARENT, `${time}-${labName.replace(/[^\p{L}\p{N}_-]+/gu, '-').slice(0, 40)}`);
  for (let copy = 1; ; copy++) {
    const path = copy === 1 ? stem : `${stem}-${copy}`;
    if (mkdirSync(path, { recursive: true })) return path;
  }
}

/**
 * One line of timeline.ndjson. It covers a few seconds of one run, and holds what the events and the capture cannot.
 */
export interface TimelineBatch {
  run: number;
  /** The timestamp in the capture that corresponds to time 0 in the events. */
  epochMs: number;
  /**
   * One character for each frame that this batch adds to the capture: `0` or `1`, for the end of the link that sent it.
   */
  senders: string;
  /** How each probe's packets fared during these seconds. */
  probes: readonly ProbeSpan[];
}

/**
 * Writes the files of a run folder. Events and frames are written as they come, so a run that is killed leaves them
 * readable.
 */
export class RunFolder {
  private readonly events: number;
  private readonly capture: number;
  private readonly timeline: number;

  constructor(
    readonly path: string,
    lab: Lab,
  ) {
    writeFileSync(join(path, 'lab.yaml'), formatLab(lab));
    this.events = openSync(join(path, 'events.ndjson'), 'w');
    this.timeline = openSync(join(path, 'timeline.ndjson'), 'w');
    this.capture = openSync(join(path, 'capture.pcapng'), 'w');
    writeFileSync(this.capture, pcapngHeader(lab.links.map(({ name, text }) => name ?? text)));
  }

  /** `epochMs` is the calendar time at which the lab's clock read 0. */
  append(
    run: number,
    epochMs: number,
    events: readonly LabEvent[],
    frames: readonly CapturedFrame[],
    probes: readonly ProbeSpan[],
  ): void {
    const lines = events.map((event) => `${JSON.stringify({ run, ...event, atMs: roundMs(event.atMs) })}\n`);
    writeFileSync(this.events, lines.join(''));
    const packets = frames.map(({ end, atMs, frame }) => pcapngPacket(end >> 1, epochMs + atMs, frame));
    writeFileSync(this.capture, Buffer.concat(packets));
    const batch: TimelineBatch = { run, epochMs, senders: frames.map(({ end }) => end & 1).join(''), probes };
    writeFileSync(this.timeline, `${JSON.stringify(batch)}\n`);
  }

  close(): void {
    closeSync(this.events);
    closeSync(this.capture);
    closeSync(this.timeline);
  }
}
