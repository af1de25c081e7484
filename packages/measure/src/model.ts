// The part of this package that also runs in a browser.
export type * from './assess-result.ts';
export * from './assess-text.ts';
export * from './events.ts';
export type * from './explain/explanation.ts';
export * from './format.ts';
export * from './lab-view.ts';
export type { ProbeSpan } from './probe-trace.ts';
export * from './result.ts';
export { BridgeStates } from './bridge-states.ts';
export type * from './statistics.ts';
export type * from './study-results.ts';
export * from './sweep-text.ts';
