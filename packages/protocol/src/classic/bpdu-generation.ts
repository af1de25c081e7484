import { chartOver } from '@stplab/chart';
import { BpduFlag } from '@stplab/wire';
import { adoptTimes, sendsAsDesignated, type Tree } from './variables.ts';

/** 8.6.3, with the acknowledgement that may come in the same BPDU. */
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

/** Configuration BPDU generation (8.6.4): the root sends at each hello (8.7.3), and the others only relay. */
export const bpduGeneration = chartOver<Tree>()(
  {
    guards: {
      somePortEnabled: hasEnabledPort,
      noPortEnabled: (tree) => !hasEnabledPort(tree),
      rootBridge: (tree) => tree.rootPort === null,
      notRootBridge: (tree) => tree.rootPort !== null,
      helloTimerExpired: (tree) => !tree.helloTimer.running,
      recordedOnRootPort: (tree) => tree.recordedOn === tree.rootPort,
      recordedOnOtherPort: (tree) => tree.recordedOn !== null,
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
    initial: 'ASLEEP',
    states: {
      ASLEEP: { always: { guard: 'somePortEnabled', target: 'ROOT' } },
      ROOT: {
        entry: ['configBpduGeneration', 'startHelloTimer'],
        exit: 'stopHelloTimer',
        always: [
          { guard: 'notRootBridge', target: 'RELAYING' },
          { guard: 'noPortEnabled', target: 'ASLEEP' },
          { guard: 'helloTimerExpired', target: 'ROOT', reenter: true },
        ],
      },
      RELAYING: {
        always: [
          { guard: 'rootBridge', target: 'ROOT', actions: 'topologyChangeDetection' },
          {
            guard: 'recordedOnRootPort',
            actions: ['clearRecorded', 'recordConfigTimeoutValues', 'configBpduGeneration'],
          },
          { guard: 'recordedOnOtherPort', actions: 'clearRecorded' },
        ],
      },
    },
  },
);
