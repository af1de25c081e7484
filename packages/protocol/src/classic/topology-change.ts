import { chartOver } from '@stplab/chart';
import { GUARD_TERM_DEFINITIONS, reportNote, transmit, type Tree } from './variables.ts';

/** Topology change detection (8.6.14), its acknowledgement (8.6.15), and the two timers' expiry (8.7.6, 8.7.7). */
export const topologyChange = chartOver<Tree>()(
  {
    guards: {
      changeSeen: (tree) => tree.changeSeen,
      'changeSeen && rootBridge': (tree) => tree.changeSeen && tree.rootPort === null,
      rootBridge: (tree) => tree.rootPort === null,
      '!rootBridge': (tree) => tree.rootPort !== null,
      changeAcknowledged: (tree) => tree.changeAcknowledged,
      tcnTimerExpired: (tree) => !tree.tcnTimer.running,
      topologyChangeTimerExpired: (tree) => !tree.topologyChangeTimer.running,
    },
    actions: {
      setDetected: (tree) => {
        tree.topologyChangeDetected = true;
        tree.changeSeen = false;
      },
      clearDetected: (tree) => (tree.topologyChangeDetected = tree.changeAcknowledged = false),
      setTopologyChange: (tree) => (tree.topologyChange = true),
      clearTopologyChange: (tree) => (tree.topologyChange = false),
      transmitTcn: ({ rootPort }) => {
        if (!rootPort) return;
        transmit(rootPort, { kind: 'tcn', version: 0 });
        reportNote(rootPort, 'tcn-sent');
      },
      reportAcknowledgement: ({ rootPort }) => rootPort && reportNote(rootPort, 'tcn-acknowledged'),
      startTcnTimer: (tree) => tree.tcnTimer.start(tree.config.helloS * 1000),
      stopTcnTimer: (tree) => tree.tcnTimer.stop(),
      startTopologyChangeTimer: ({ topologyChangeTimer, config }) =>
        topologyChangeTimer.start((config.maxAgeS + config.forwardDelayS) * 1000),
      stopTopologyChangeTimer: (tree) => tree.topologyChangeTimer.stop(),
    },
  },
  {
    id: 'stp-topology-change',
    title: 'Topology change',
    terms: {
      rootBridge: GUARD_TERM_DEFINITIONS.rootBridge,
      changeSeen: 'Another chart has detected a topology change.',
      changeAcknowledged: 'A BPDU on the root port has acknowledged the TCN.',
    },
    initial: 'IDLE',
    states: {
      IDLE: {
        entry: 'clearDetected',
        always: [
          { guard: 'changeSeen && rootBridge', target: 'ANNOUNCING' },
          { guard: 'changeSeen', target: 'NOTIFYING' },
        ],
      },
      NOTIFYING: {
        entry: ['setDetected', 'transmitTcn', 'startTcnTimer'],
        exit: 'stopTcnTimer',
        always: [
          { guard: 'rootBridge', target: 'ANNOUNCING' },
          { guard: 'changeAcknowledged', target: 'IDLE', actions: 'reportAcknowledgement' },
          { guard: 'tcnTimerExpired', target: 'NOTIFYING', reenter: true },
          { guard: 'changeSeen', actions: 'setDetected' },
        ],
      },
      ANNOUNCING: {
        entry: ['setDetected', 'setTopologyChange', 'startTopologyChangeTimer'],
        exit: 'stopTopologyChangeTimer',
        always: [
          { guard: '!rootBridge', target: 'NOTIFYING' },
          { guard: 'changeSeen', target: 'ANNOUNCING', reenter: true },
          { guard: 'topologyChangeTimerExpired', target: 'IDLE', actions: 'clearTopologyChange' },
        ],
      },
    },
  },
);
