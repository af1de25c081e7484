import { EventEmitter } from 'node:events';
import {
  type BridgeStates,
  ConvergenceWatch,
  type LabEvent,
  type MeasuredStep,
  type ProbeSpan,
  StepWindow,
} from '@stplab/measure';
import type { CapturedFrame, CaptureMode, ProbeSamples } from '@stplab/node';
import type { Runtime } from '@stplab/runtime';
import type { Action, Conditions, Lab } from '@stplab/topology';
import { ActiveStep, type SessionStep } from './active-step.ts';
import { LabNodes, type UnexpectedNodeEvent } from './network/lab-nodes.ts';
import { Network } from './network/network.ts';
import { announcementMs, announceTargets, startProbes } from './network/probing.ts';
import { Recorder } from './recorder.ts';
import { planStep } from './step-plan.ts';

const POLL_MS = 250;
/** The longest time that a machine which is not overloaded adds to a probe's round trip. */
const WALL_TRANSIT_MS = 50;
const SIM_TRANSIT_MS_PER_LINK = 0.1;
/**
 * On the wall clock, the orchestrator pauses this long before and after a fault, so that the bridges have the CPU to
 * themselves during the failover.
 */
export const PAUSE_MS = 5;

export interface SessionOptions {
  seed: number;
  capture: CaptureMode;
  /** The number of the repeat, counted from 0. */
  run: number;
  /** This is awaited after the nodes have started, and before the probes start. */
  rendezvous?: () => Promise<void>;
  /** The boot does not begin before this time. */
  bootAtMs?: number;
}

export interface SessionEvents {
  /** Emitted as soon as a node reports it. One node's events are in order, but those of different nodes are not. */
  event: [LabEvent];
  samples: [ProbeSamples];
  /** Emitted some seconds after the events happened, in the order of time. */
  recorded: [events: LabEvent[], frames: CapturedFrame[], spans: ProbeSpan[]];
  /** Emitted when a step's fault has taken effect. */
  began: [ActiveStep];
  /** Emitted about a second after a step has ended, with its figures. */
  measured: [MeasuredStep];
  unexpectedNodeEvent: [UnexpectedNodeEvent];
}

/** One running lab, from its launch to its end. Await each method before calling the next. */
export class Session extends EventEmitter<SessionEvents> {
  readonly labNodes: LabNodes;
  step: ActiveStep | null = null;
  private readonly network: Network;
  private readonly recorder: Recorder;
  private readonly transitMs: number;
  private lastFaultMs = 0;
  private lastEndMs = 0;
  private failure: unknown = null;

  constructor(
    lab: Lab,
    runtime: Runtime,
    private readonly options: SessionOptions,
  ) {
    super();
    this.transitMs = runtime.name === 'sim' ? SIM_TRANSIT_MS_PER_LINK * lab.links.length : WALL_TRANSIT_MS;
    this.recorder = new Recorder(lab, {
      recorded: (...batch) => this.emit('recorded', ...batch),
      measured: (step) => this.emit('measured', step),
    });
    this.labNodes = new LabNodes(runtime, {
      event: (event) => this.handleEvent(event),
      errDisable: (node, change) => {
        this.network.followErrDisable(node, change).catch((error: unknown) => (this.failure = error));
      },
      samples: (samples) => {
        this.recorder.meter.recordSamples(samples);
        this.emit('samples', samples);
      },
      frames: (frames) => this.recorder.addFrames(frames),
      unexpectedNodeEvent: (event) => this.emit('unexpectedNodeEvent', event),
    });
    this.network = new Network(lab, this.labNodes, options);
  }

  get conditions(): Conditions {
    return this.network.conditions;
  }

  /** The roots and port states that the bridges last reported. */
  get bridgeStates(): BridgeStates {
    return this.recorder.meter.latest;
  }

  /** Starts every node and probe. Links get carrier with the first step, which is the boot. */
  async launch(): Promise<void> {
    await this.network.launch();
    await this.options.rendezvous?.();
    // The load of starting the nodes must not count against the first step's quality.
    await this.labNodes.resetHealth();
    await startProbes(this.conditions.lab, this.labNodes);
    await this.observeUntil(this.options.bootAtMs ?? 0);
  }

  /** Ends the previous step, if there is one, and applies this step's fault. */
  async begin(step: SessionStep): Promise<ActiveStep> {
    const { labNodes, conditions: before } = this;
    const { meter } = this.recorder;
    const plan = planStep(before, step.action);
    const watch = new ConvergenceWatch(plan.conditions, meter);
    const leadMs = step.action && plan.disturbs ? this.leadMs(step) : 0;
    if (leadMs > 0) {
      await announceTargets(before.lab, labNodes);
      await labNodes.sleepUntil(labNodes.nowMs + leadMs);
    }
    await this.endStep();
    // A step must not start before the previous one ended. Its fault's time could, since a node's death is noticed
    // late, and the clocks of other machines are only estimated.
    const earliestMs = Math.max(meter.measuredUntilMs, this.lastEndMs);
    const pauseMs = plan.flaps.length > 0 ? 0 : this.pauseMs(step);
    const startMs = Math.max(await this.network.apply(plan, pauseMs), earliestMs);
    const window = new StepWindow(startMs, before, plan.conditions, this.transitMs, plan.flaps.length > 0);
    meter.add(window);
    this.step = new ActiveStep(step, plan, window, watch, this.lastFaultMs);
    this.lastFaultMs = Math.min(this.step.faultMs, startMs);
    this.emit('began', this.step);
    return this.step;
  }

  /** Records a fault that happened at an unknown time, and so cannot be measured. */
  async recordUnmeasuredFault(action: Action): Promise<void> {
    await this.endStep();
    this.lastFaultMs = await this.network.apply(planStep(this.conditions, action));
  }

  /**
   * Waits until the step has converged and the network is at rest, or until its timeout. With `restMs` the caller
   * promises to begin no step for that long afterwards.
   */
  async settle(wake?: AbortSignal, restMs = 0): Promise<void> {
    const { step, labNodes } = this;
    if (!step) return;
    while (!wake?.aborted && !(await step.isOver(labNodes))) {
      const deadlinesMs = [step.earliestEndMs, step.timeoutMs].filter((deadlineMs) => deadlineMs > labNodes.nowMs);
      await this.observeUntil(Math.min(labNodes.nowMs + POLL_MS, ...deadlinesMs), wake, restMs);
    }
    if (!wake?.aborted) await step.conclude(labNodes, this.options.run);
  }

  /** Lets the lab run until `step` must begin, if its fault is to take effect at `faultMs`. */
  observeUntilFault(step: SessionStep, faultMs: number, wake?: AbortSignal): Promise<void> {
    return this.observeUntil(faultMs - this.leadMs(step), wake);
  }

  async observeUntil(untilMs: number, wake?: AbortSignal, restMs = 0): Promise<void> {
    const { labNodes, recorder } = this;
    while (labNodes.nowMs < untilMs && !wake?.aborted) {
      const flaps = this.step?.flaps;
      const flapMs = flaps?.nextMs ?? Infinity;
      await labNodes.sleepUntil(Math.min(untilMs, recorder.dueMs, flapMs), wake, flapMs === Infinity ? restMs : 0);
      if (this.failure) throw this.failure;
      for (const { link, down } of flaps?.takeDue(labNodes.nowMs) ?? []) await this.network.flap(link, down);
      if (labNodes.nowMs >= recorder.dueMs) await recorder.read(labNodes);
    }
  }

  /** Stops observing the step. Its figures follow once its last probes have arrived or are known to be lost. */
  async endStep(): Promise<void> {
    const { step, labNodes } = this;
    if (!step) return;
    const verdict = await step.conclude(labNodes, this.options.run);
    this.step = null;
    this.lastEndMs = labNodes.nowMs;
    this.recorder.close(step.window, this.lastEndMs, verdict.outcome);
  }

  /** Ends the last step, waits for its figures, and passes on all that is left to record. */
  async finish(): Promise<void> {
    await this.endStep();
    while (this.recorder.hasUnmeasuredSteps)
      await this.observeUntil(Math.max(this.recorder.dueMs, this.labNodes.nowMs + 1));
    await this.recorder.flush(this.labNodes);
  }

  /** Drops the step in progress, because its figures could not be trusted. The earlier steps are still measured. */
  abandonStep(): void {
    if (this.step) this.step.window.endMs = this.labNodes.nowMs;
    this.step = null;
  }

  private leadMs(step: SessionStep): number {
    return Math.max(announcementMs(this.conditions, this.transitMs), this.pauseMs(step));
  }

  private pauseMs({ action, skipsPause }: SessionStep): number {
    return !action || action.kind === 'wait' || skipsPause || this.labNodes.runtime.name === 'sim' ? 0 : PAUSE_MS;
  }

  private handleEvent(event: LabEvent): void {
    this.recorder.meter.record(event);
    this.emit('event', event);
  }
}
