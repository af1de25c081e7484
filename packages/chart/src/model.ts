// This entry point is enough to write a chart and to describe it. Unlike the runner, it does not load XState.
export { Chart, type ChartEvent, chartOver } from './chart.ts';
export type { Countdown } from './countdown.ts';
export { type ChartDescription, describeChart, type StateDescription, type TransitionDescription } from './describe.ts';
