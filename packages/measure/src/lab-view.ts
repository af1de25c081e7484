// The updates that a running lab sends to a viewer, which is the live view in a browser.
import type { Lab, LinkCondition } from '@stplab/topology';
import type { LabEvent } from './events.ts';
import type { ProbeSpan } from './probe-trace.ts';
import type { RuntimeName, StepResult } from './result.ts';

/** The parts of a lab that are needed to draw it. */
export type DrawableLab = Omit<Lab, 'expect' | 'scenario' | 'warnings'>;

/** A step's result without the state of the bridges, which a viewer rebuilds from the events. */
export type StepSummary = Omit<StepResult, 'bridges' | 'down'>;

/** Records how far a viewer has got in a running lab's updates, so that it is sent only newer ones. */
export interface ViewCursor {
  /** Identifies the stream of updates. A viewer that has a cursor from another stream must start again. */
  watch: string;
  sequence: number;
}

/**
 * The update that brings a viewer up to date with a running lab. It is never larger than the lab's current state,
 * however far behind the viewer is.
 */
export interface LabView {
  cursor: ViewCursor;
  /** If present, the viewer must discard its state and start again from this. */
  start?: { plan: DrawableLab; runtime: RuntimeName; run: number };
  nowMs: number;
  /** The latest event for each thing that has changed, in the order in which they arrived. */
  events: LabEvent[];
  /** What happened to the probes' packets, as runs of packets that had the same outcome. */
  spans: ProbeSpan[];
  /** The links that have a fault, each with its index in the lab. */
  faults: [link: number, condition: LinkCondition][];
  /** The steps that have started or been measured. An entry replaces an earlier one that has the same `startMs`. */
  steps: ((StepSummary & { warnings: string[] }) | Pick<StepResult, 'action' | 'target' | 'startMs'>)[];
  /** Null unless a step is running. `obstacle` is the reason that the step has not converged, or null once it has. */
  settling: { obstacle: string | null } | null;
}

/** How much probe history a viewer is sent. */
export const VIEW_HISTORY_MS = 120_000;
/** The most probes that a viewer is sent. If a lab has more, the viewer gets the first ones. */
export const VIEW_PROBES = 32;

export function drawableLab({
  name,
  description,
  bridges,
  hosts,
  hubs,
  externals,
  links,
  vlans,
  probes,
}: Lab): DrawableLab {
  return { name, description, bridges, hosts, hubs, externals, links, vlans, probes };
}

export function summarizeStep(step: StepResult): StepSummary {
  const summary: StepSummary & Partial<StepResult> = { ...step };
  delete summary.bridges;
  delete summary.down;
  return summary;
}
