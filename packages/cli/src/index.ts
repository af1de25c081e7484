// The public API. Users' programs depend on it, so exports may be added but never changed.
export type { BridgeResult, PortResult, ProbeResult, RunResult, StepResult, TreeResult } from '@stplab/measure';
export type {
  AffectedUsers,
  AssessedFault,
  AssessResult,
  ChaosResult,
  CompareResult,
  CutOff,
  Distribution,
  Explanation,
  Finding,
  StepStatistics,
  SweepResult,
  SweptFault,
} from '@stplab/measure';
export { distributionOf, formatMs } from '@stplab/measure';
export type {
  AssessedFaultKind,
  AssessOptions,
  ChaosOptions,
  CompareOptions,
  FaultKind,
  SweepOptions,
} from '@stplab/studies';
export { EnvironmentError, UsageError } from '@stplab/errors';
export { RunAborted, type RunOptions } from '@stplab/orchestrator';
export { type Lab, type LabDocument, LabError, loadLab, parseLab } from '@stplab/topology';
export { assess, chaos, check, compare, type LabSource, run, sweep } from './api.ts';
export type { CheckResult } from './check-lab.ts';
