export { chaos, type ChaosOptions } from './chaos/chaos.ts';
export { DEFAULT_FAULTS, FAULT_KINDS, type FaultKind, readFaultKinds } from './chaos/faults.ts';
export { compare, type CompareOptions, variantsOf } from './compare.ts';
export type { StudyHooks, StudyProgress } from './study.ts';
export { sweep, type SweepOptions } from './sweep.ts';
export { keepingSteps } from './tasks.ts';
