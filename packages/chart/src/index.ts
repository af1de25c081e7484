export { Chart, chartOver } from './chart.ts';
export { type Countdown, runningTimersMs, type Timers } from './countdown.ts';
export { type ChartDescription, describeChart, type StateDescription, type TransitionDescription } from './describe.ts';
export { activeStates, type Machine, transitionCache } from './machine.ts';
export { Runner } from './runner.ts';
export { sharedVariables } from './variables.ts';
