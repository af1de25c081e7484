// The table of faults. One line here gives a fault its step, its command, its button and its place in the studies.
export { blackhole } from './blackhole.ts';
export { cut } from './cut.ts';
export { flap } from './flap.ts';
export { freeze } from './freeze.ts';
export { impair } from './impair.ts';
export { kill } from './kill.ts';
