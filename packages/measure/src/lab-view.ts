import type { Lab, LinkCondition } from '@stplab/topology';
import type { LabEvent } from './events.ts';
import type { ProbeSpan } from './probe-trace.ts';
import type { RuntimeName, StepResult } from './result.ts';

/** What it takes to draw a lab. */
export type DrawableLab = Omit<Lab, 'expect' | 'scenario' | 'warnings'>;

/** A step's figures without the bridges' state, which a viewer has from the events. */
export type StepSummary = Omit<StepResult, 'bridges' | 'down'>;

/** How much of a lab a viewer has seen. */
export interface ViewCursor {
  watch: string;
  sequence: number;
}

/** What a viewer lacks of a running lab. However long it has been away, this is no larger than the lab's state. */
export interface LabView {
  cursor: ViewCursor;
  /** Present if the viewer must forget what it has, and start again from this. */
  start?: { plan: DrawableLab; runtime: RuntimeName; run: number };
  nowMs: number;
  /** The latest event about each thing that has changed, in the order in which they came. */
  events: LabEvent[];
  spans: ProbeSpan[];
  /** The links with a fault, by index. */
  faults: [link: number, condition: LinkCondition][];
  /** The steps that have begun or been measured. One with the same `startMs` as an earlier one replaces it. */
  steps: ((StepSummary & { warnings: string[] }) | Pick<StepResult, 'action' | 'target' | 'startMs'>)[];
  /** While the latest step lasts: what it waits for, or null once it has converged. */
  settling: { obstacle: string | null } | null;
}

/** How far back a viewer is given the probes. */
export const VIEW_HISTORY_MS = 120_000;
/** A viewer is given the first probes of a lab that has more. */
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
  const findings: StepSummary & Partial<StepResult> = { ...step };
  delete findings.bridges;
  delete findings.down;
  return findings;
}
