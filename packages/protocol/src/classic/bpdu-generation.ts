import { chartOver } from '@stplab/chart';
import { BpduFlag } from '@stplab/wire';
import { adoptTimes, GUARD_TERM_DEFINITIONS, sendsAsDesignated, type Tree } from './variables.ts';

/** Record configuration timeout values (8.6.3). It also records a topology change acknowledgement in the same BPDU. */
function recordConfigTimeoutValues(tree: Tree): void {
  const bpdu = tree.rootPort?.recorded;
  if (!bpdu) return;
  adoptTimes(tree, { helloS: bpdu.helloTimeS, maxAgeS: bpdu.maxAgeS, forwardDelayS: bpdu.forwardDelayS });
  tree.topologyChange = (bpdu.flags & BpduFlag.topologyChange) !== 0;
  tree.changeAcknowledged = tree.topologyChangeDetected && (bpdu.flags & BpduFlag.topologyChangeAck) !== 0;
}

function hasEnabledPort(tree: Tree): boolean {
  return tree.ports.some((port) => port.enabled);
}

/** Configuration BPDU generation (8.6.4). The root sends at each hello time (8.7.3), and other bridges only relay. */
export const bpduGeneration = chartOver<Tree>()(
  {
    guards: {
      somePortEnabled: hasEnabledPort,
      '!somePortEnabled': (tree) => !hasEnabledPort(tree),
      rootBridge: (tree) => tree.rootPort === null,
      '!rootBridge': (tree) => tree.rootPort !== null,
      helloTimerExpired: (tree) => !tree.helloTimer.running,
      'recordedOn == rootPort': (tree) => tree.recordedOn === tree.rootPort,
      'recordedOn != none': (tree) => tree.recordedOn !== null,
    },
    actions: {
      configBpduGeneration: (tree) => {
        for (const port of tree.ports) if (sendsAsDesignated(port)) port.configPending = true;
      },
      recordConfigTimeoutValues,
      clearRecorded: (tree) => (tree.recordedOn = null),
      startHelloTimer: (tree) => tree.helloTimer.start(tree.config.helloS * 1000),
      stopHelloTimer: (tree) => tree.helloTimer.stop(),
      topologyChangeDetection: (tree) => (tree.changeSeen = true),
    },
  },
  {
    id: 'stp-bpdu-generation',
    title: 'Configuration BPDU generation',
    terms: {
      rootBridge: GUARD_TERM_DEFINITIONS.rootBridge,
      somePortEnabled: 'At least one port is `enabled`.',
      recordedOn: 'The port that has just stored a Config BPDU, if any.',
    },
    initial: 'ASLEEP',
    states: {
      ASLEEP: { always: { guard: 'somePortEnabled', target: 'ROOT' } },
      ROOT: {
        entry: ['configBpduGeneration', 'startHelloTimer'],
        exit: 'stopHelloTimer',
        always: [
          { guard: '!rootBridge', target: 'RELAYING' },
          { guard: '!somePortEnabled', target: 'ASLEEP' },
          { guard: 'helloTimerExpired', target: 'ROOT', reenter: true },
        ],
      },
      RELAYING: {
        always: [
          { guard: 'rootBridge', target: 'ROOT', actions: 'topologyChangeDetection' },
          {
            guard: 'recordedOn == rootPort',
            actions: ['clearRecorded', 'recordConfigTimeoutValues', 'configBpduGeneration'],
          },
          { guard: 'recordedOn != none', actions: 'clearRecorded' },
        ],
      },
    },
  },
);
