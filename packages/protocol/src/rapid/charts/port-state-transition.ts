import { chartOver } from '@stplab/chart';
import type { TreePort } from '../state.ts';

export const portStateTransition = chartOver<TreePort>()(
  {
    guards: {
      learn: (x) => x.learn,
      '!learn': (x) => !x.learn,
      forward: (x) => x.forward,
      '!forward': (x) => !x.forward,
    },
    actions: {
      disableLearningAndForwarding: (x) => {
        x.learning = x.forwarding = false;
        x.port.bridge.reporter.portChanged(x);
      },
      enableLearning: (x) => {
        x.learning = true;
        x.port.bridge.reporter.portChanged(x);
      },
      enableForwarding: (x) => {
        x.forwarding = true;
        x.port.bridge.reporter.portChanged(x);
      },
    },
  },
  {
    id: 'port-state-transition',
    title: 'Port State Transition',
    initial: 'DISCARDING',
    states: {
      DISCARDING: { entry: 'disableLearningAndForwarding', always: { guard: 'learn', target: 'LEARNING' } },
      LEARNING: {
        entry: 'enableLearning',
        always: [
          { guard: '!learn', target: 'DISCARDING' },
          { guard: 'forward', target: 'FORWARDING' },
        ],
      },
      FORWARDING: { entry: 'enableForwarding', always: { guard: '!forward', target: 'DISCARDING' } },
    },
  },
);
