import {
  type LabEvent,
  type MeasuredStep,
  measureStep,
  Meter,
  type ProbeSpan,
  type StepOutcome,
  type StepWindow,
} from '@stplab/measure';
import type { CapturedFrame } from '@stplab/node';
import type { Lab } from '@stplab/topology';
import type { LabNodes } from './network/lab-nodes.ts';

const READ_EVERY_MS = 5000;

/** The listener gets everything in the order of time. */
export interface RecorderListener {
  /** A span is a run of consecutive packets of one probe that had the same outcome. */
  recorded(events: LabEvent[], frames: CapturedFrame[], spans: ProbeSpan[]): void;
  measured(step: MeasuredStep): void;
}

/**
 * Collects the nodes' reports. Once no earlier report can still arrive, it passes them on in the order of time, with
 * the figures of each step that has ended.
 */
export class Recorder {
  /** The meter turns events and probe samples into figures. It stays `lagMs` behind, to wait for late packets. */
  readonly meter: Meter;
  private frames: CapturedFrame[] = [];
  /** The steps that have ended but are not measured yet. A window is a step's time range and what happened in it. */
  private readonly outcomes = new Map<StepWindow, Promise<StepOutcome>>();
  private lastReadMs = 0;

  constructor(
    lab: Lab,
    private readonly listener: RecorderListener,
  ) {
    this.meter = new Meter(lab);
  }

  /** The time at which `read` should next be called. */
  get dueMs(): number {
    const [oldestEndedWindow] = this.outcomes.keys();
    return Math.min(
      this.lastReadMs + READ_EVERY_MS,
      oldestEndedWindow ? oldestEndedWindow.endMs + this.meter.lagMs + 1 : Infinity,
    );
  }

  get hasUnmeasuredSteps(): boolean {
    return this.outcomes.size > 0;
  }

  addFrames(frames: CapturedFrame[]): void {
    for (const frame of frames) this.frames.push(frame);
  }

  /** Records that a step has ended. It is measured once the meter has passed `endMs`. */
  close(window: StepWindow, endMs: number, outcome: Promise<StepOutcome>): void {
    window.endMs = endMs;
    this.outcomes.set(window, outcome);
  }

  async read(labNodes: LabNodes): Promise<void> {
    this.lastReadMs = labNodes.nowMs;
    await labNodes.sync();
    await this.deliver(this.lastReadMs - this.meter.lagMs);
  }

  /** Passes on everything that has arrived. Call it when the lab is ending. */
  async flush(labNodes: LabNodes): Promise<void> {
    const { nowMs } = labNodes;
    await labNodes.sync();
    await this.deliver(nowMs);
  }

  private async deliver(untilMs: number): Promise<void> {
    const { events, spans, windows } = this.meter.read(untilMs);
    const frames = this.frames.filter(({ atMs }) => atMs < untilMs).sort((one, other) => one.atMs - other.atMs);
    this.frames = this.frames.filter(({ atMs }) => atMs >= untilMs);
    this.listener.recorded(events, frames, spans);
    for (const window of windows) {
      const outcome = this.outcomes.get(window);
      this.outcomes.delete(window);
      if (outcome) this.listener.measured(measureStep(window, await outcome));
    }
  }
}
