import { chartOver } from '@stplab/chart';
import type { Port, TreePort } from '../state.ts';
import { actions, guards } from './role-transitions-common.ts';

/** How long a port that comes up waits for an answer before it learns. */
const firstWaitMs = (port: Port): number => (port.bridge.ciscoTiming ? port.fwdDelayMs : port.maxAgeMs);

export const disabledPort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Disabled && role != selectedRole': (treePort) =>
        treePort.selectedRole === 'disabled' && treePort.role !== 'disabled',
      'fdWhile != MaxAge || sync || reRoot || !synced': (treePort) =>
        treePort.fdWhile.heldAtMs !== firstWaitMs(treePort.port) ||
        treePort.sync ||
        treePort.reRoot ||
        !treePort.synced,
    },
    actions: {
      ...actions,
      initPort: (treePort) => {
        treePort.synced = false;
        treePort.sync = treePort.reRoot = true;
        treePort.rrWhile.start(treePort.port.fwdDelayMs);
        treePort.fdWhile.start(firstWaitMs(treePort.port));
        treePort.port.bridge.reporter.portChanged(treePort);
      },
      holdFdWhileAtFirstWait: (treePort) => treePort.fdWhile.hold(firstWaitMs(treePort.port)),
    },
  },
  {
    id: 'disabled-port',
    title: 'Disabled Port role transitions',
    initial: 'INIT_PORT',
    global: [
      {
        guard: 'selectedRole == Disabled && role != selectedRole',
        target: 'DISABLE_PORT',
        actions: 'takeSelectedRole',
      },
    ],
    states: {
      INIT_PORT: { entry: 'initPort', always: 'DISABLE_PORT' },
      DISABLE_PORT: {
        entry: 'clearLearnAndForward',
        always: { guard: '!learning && !forwarding', target: 'DISABLED_PORT' },
      },
      DISABLED_PORT: {
        entry: ['holdFdWhileAtFirstWait', 'setSynced', 'clearRrWhile', 'clearSync', 'clearReRoot'],
        always: { guard: 'fdWhile != MaxAge || sync || reRoot || !synced', target: 'DISABLED_PORT', reenter: true },
      },
    },
  },
);
