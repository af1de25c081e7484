// The data inside report.html. write-report.ts produces it, and the page's script reads it.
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
  /** The reason that the run ended early, or null if it finished. */
  stopped: string | null;
  study: Study;
  replays: Replay[];
}

/** The part of a report that depends on which command produced it. */
export type Study =
  | { kind: 'run' }
  | { kind: 'repeats'; steps: RepeatedStep[] }
  | { kind: 'compare'; protocols: { protocol: string; steps: RepeatedStep[] }[] }
  | { kind: 'sweep'; faults: (Pick<SweptFault, 'outcome' | 'outageMs' | 'outages' | 'cutOff'> & StepInFolder)[] }
  | { kind: 'chaos'; runs: number; faults: string[]; findings: (Omit<Finding, 'step'> & { step: StepSummary })[] };

/**
 * A step, with the run folder that recorded it. The folder's path is relative to the report, or null if no folder was
 * kept.
 */
export interface StepInFolder {
  folder: string | null;
  step: StepSummary;
}

/** The statistics of one step of the scenario over all repeats. `step` is the worst of those repeats. */
export interface RepeatedStep extends StepStatistics, StepInFolder {
  /** The histogram of the outages, or of the convergence times if the lab has no probes. */
  histogram: Bin[];
}

/** Everything that the page needs to replay one run of one lab, starting from its boot. */
export interface Replay {
  folder: string;
  run: number;
  title: string;
  /** The lab's nodes, links and probes. */
  plan: DrawableLab;
  steps: ReplayedStep[];
  events: LabEvent[];
  /** The time from which events were left out to keep the report small, or null if none were. */
  truncatedAtMs: number | null;
  /** The probes' packets, as runs of consecutive packets that had the same outcome. */
  spans: ProbeSpan[];
  /** The distinct BPDUs of the run. Steps refer to them by index. */
  bpdus: ProtocolFrame[];
}

export interface ReplayedStep extends StepSummary {
  /** The links that have a fault once the step has begun, each with its index in the lab. */
  faults: [link: number, condition: LinkCondition][];
  /** The BPDUs that were sent during the step, and shortly before it began. */
  frames: SentBpdu[];
  /** The number of BPDUs that were left out of `frames` to keep the report small. */
  framesLeftOut: number;
}

export interface SentBpdu {
  /** The frame's number in capture.pcapng, counted from 1 as Wireshark does. */
  number: number;
  atMs: number;
  /** The ID of the link end that sent the BPDU. */
  end: number;
  /** An index into `Replay.bpdus`. */
  bpdu: number;
  /** Whether the BPDU is the same as that port's previous one, apart from its message age. */
  isRepeat: boolean;
}
