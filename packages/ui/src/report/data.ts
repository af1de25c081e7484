// What a report holds. The writer makes it, and the page in the same file reads it.
import type {
  Bin,
  DrawableLab,
  Finding,
  LabEvent,
  ProbeSpan,
  RunResult,
  StepStatistics,
  StepSummary,
  SweptFault,
} from '@stplab/measure/model';
import type { LinkCondition } from '@stplab/topology';
import type { ProtocolFrame } from '@stplab/wire';

export interface ReportData extends Pick<RunResult, 'lab' | 'runtime' | 'seed' | 'ok' | 'warnings'> {
  /** Why it ended early. */
  stopped: string | null;
  study: Study;
  replays: Replay[];
}

export type Study =
  | { kind: 'run' }
  | { kind: 'repeats'; steps: RepeatedStep[] }
  | { kind: 'compare'; protocols: { protocol: string; steps: RepeatedStep[] }[] }
  | { kind: 'sweep'; faults: (Pick<SweptFault, 'outcome' | 'outageMs' | 'outages' | 'cutOff'> & PlacedStep)[] }
  | { kind: 'chaos'; runs: number; faults: string[]; findings: (Omit<Finding, 'step'> & { step: StepSummary })[] };

/** A step, and the run folder that recorded it, relative to the report's. */
export interface PlacedStep {
  folder: string | null;
  step: StepSummary;
}

/** One step of the scenario over all repeats. `step` is the worst of them. */
export interface RepeatedStep extends StepStatistics, PlacedStep {
  /** Of the outages, or in a lab without probes of the convergence times. */
  histogram: Bin[];
}

/** One run of one lab, from its boot on. */
export interface Replay {
  folder: string;
  run: number;
  title: string;
  plan: DrawableLab;
  steps: ReplayedStep[];
  events: LabEvent[];
  /** Set if the events from this time on did not fit. */
  truncatedAtMs: number | null;
  spans: ProbeSpan[];
  /** Each different BPDU, once. */
  bpdus: ProtocolFrame[];
}

export interface ReplayedStep extends StepSummary {
  /** The links with a fault once the step has begun, by index. */
  faults: [link: number, condition: LinkCondition][];
  /** From shortly before it began. */
  frames: SentBpdu[];
  framesLeftOut: number;
}

export interface SentBpdu {
  /** In capture.pcapng, as Wireshark counts. */
  number: number;
  atMs: number;
  /** The link end that sent it. */
  end: number;
  /** An index into `Replay.bpdus`. */
  bpdu: number;
  /** Whether it says what that port's last one said, apart from its age. */
  isRepeat: boolean;
}
