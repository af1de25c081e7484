import { randomUUID } from 'node:crypto';
import {
  type DrawableLab,
  drawableLab,
  labDelaysMs,
  type LabEvent,
  type LabView,
  LOST_AFTER_MS,
  ProbeLog,
  type ProbeSpan,
  ProbeTrace,
  roundMs,
  summarizeStep,
  VIEW_HISTORY_MS,
  VIEW_PROBES,
  type ViewCursor,
} from '@stplab/measure';
import type { PortInspection, ProbeSamples } from '@stplab/node';
import type { Session } from '@stplab/orchestrator';

const STEPS_KEPT = 50;
const SPANS_KEPT = 50_000;
const SPAN_MS = 200;

interface Entry<Value> {
  sequence: number;
  value: Value;
}

/** What the live view shows and acts on. */
export interface ViewedLab extends Pick<LabWatch, 'view' | 'inspect'> {
  /** Takes one step as the lab file spells it. Absent while a scenario is being measured. */
  apply?(step: unknown): Promise<unknown>;
}

/**
 * Keeps what a viewer needs of a session, within fixed bounds. Viewers ask for what they lack and nothing is queued
 * for them, so their number and their speed cost no memory.
 */
export class LabWatch {
  private readonly id = randomUUID();
  private readonly plan: DrawableLab;
  private sequence = 0;
  private readonly events = new Map<string, Entry<LabEvent>>();
  private readonly steps = new Map<number, Entry<LabView['steps'][number]>>();
  private readonly spans: Entry<ProbeSpan>[] = [];
  private readonly probes: { log: ProbeLog; trace: ProbeTrace }[];
  private foldedMs = 0;

  /** It must be made before the session is launched. */
  constructor(
    private readonly session: Session,
    private readonly run = 0,
  ) {
    this.plan = drawableLab(session.conditions.lab);
    this.probes = this.plan.probes
      .slice(0, VIEW_PROBES)
      .map((_probe, index) => ({ log: new ProbeLog(), trace: new ProbeTrace(index) }));
    session.on('event', (event) => this.keepEvent(event));
    session.on('samples', (samples) => this.keepSamples(samples));
    session.on('began', ({ title, window }) => this.keepStep({ ...title, startMs: roundMs(window.startMs) }));
    session.on('measured', ({ result, warnings }) => this.keepStep({ ...summarizeStep(result), warnings }));
  }

  view(cursor: ViewCursor | null): LabView {
    const { fleet, conditions, step } = this.session;
    const seen = cursor?.watch === this.id ? cursor.sequence : null;
    const unseen = <Value>(entries: Iterable<Entry<Value>>): Value[] =>
      [...entries].filter(({ sequence }) => sequence > (seen ?? 0)).map(({ value }) => value);
    return {
      cursor: { watch: this.id, sequence: this.sequence },
      ...(seen === null && { start: { plan: this.plan, runtime: fleet.runtime.name, run: this.run } }),
      nowMs: fleet.nowMs,
      events: unseen(this.events.values()),
      spans: unseen(this.spans),
      faults: [...conditions.links],
      steps: unseen(this.steps.values()),
      settling: step && { obstacle: step.obstacle(fleet.nowMs) },
    };
  }

  /** Null if the bridge is not running, or has no such port in that tree. */
  async inspect({
    bridge,
    tree,
    port,
  }: {
    bridge: string;
    tree: number;
    port: number;
  }): Promise<PortInspection | null> {
    const { fleet, conditions } = this.session;
    const isRunning = conditions.lab.bridges.some(({ name }) => name === bridge) && fleet.answering.includes(bridge);
    return isRunning ? fleet.ask(bridge, 'inspect', { tree, port }) : null;
  }

  private entry<Value>(value: Value): Entry<Value> {
    return { sequence: ++this.sequence, value };
  }

  private keepEvent(event: LabEvent): void {
    const subject = subjectOf(event);
    if (subject === null) return;
    const key = `${event.type} ${subject} ${event.node}`;
    // Deleting moves it to the end of the order.
    this.events.delete(key);
    this.events.set(key, this.entry(event));
  }

  private keepStep(step: LabView['steps'][number]): void {
    this.steps.set(step.startMs, this.entry(step));
    const [oldest = 0] = this.steps.keys();
    if (this.steps.size > STEPS_KEPT) this.steps.delete(oldest);
  }

  private keepSamples(samples: ProbeSamples): void {
    this.probes[samples.probe]?.log.record(samples);
    const { fleet, conditions } = this.session;
    const { nowMs } = fleet;
    if (nowMs < this.foldedMs + SPAN_MS) return;
    this.foldedMs = nowMs;
    const lostAfterMs = LOST_AFTER_MS + labDelaysMs(conditions);
    for (const { log, trace } of this.probes) {
      log.drain(nowMs - lostAfterMs, lostAfterMs, (fate) => trace.take(fate));
      for (const span of trace.drain()) this.spans.push(this.entry(span));
    }
    const firstRecent = this.spans.findIndex(({ value }) => value.lastMs > nowMs - VIEW_HISTORY_MS);
    this.spans.splice(0, Math.max(firstRecent, this.spans.length - SPANS_KEPT));
  }
}

/** A later event of one node with the same type and subject makes an earlier one needless. Null if it leaves no state. */
function subjectOf(event: LabEvent): string | number | null {
  switch (event.type) {
    case 'port':
      return `${event.tree}/${event.port}`;
    case 'root':
    case 'tree-removed':
      return event.tree;
    case 'link':
      return event.end;
    // A death wipes what came before it, so the start that follows must not replace it.
    case 'node':
      return event.state;
    case 'configured':
      return '';
    default:
      return null;
  }
}
