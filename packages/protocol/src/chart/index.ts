export { Chart, chartOver } from './chart.ts';
export { runningTimersMs, type Countdown, type Timers } from './countdown.ts';
export { describeChart, type ChartDescription } from './describe.ts';
export { activeStates, type Machine, transitionCache } from './machine.ts';
export { Runner } from './runner.ts';
export { sharedVariables } from './variables.ts';
