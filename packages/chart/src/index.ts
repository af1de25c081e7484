export { Countdown, runningTimersMs, type Timers } from './countdown.ts';
export { activeStates, type Machine, transitionCache } from './machine.ts';
export * from './model.ts';
export { Runner } from './runner.ts';
export { sharedVariables } from './variables.ts';
