import { chartOver } from '@stplab/chart';
import type { Port, TreePort } from '../state.ts';
import { actions, guards } from './role-transitions-common.ts';

/** How long a port that comes up waits for an answer before it learns. */
const firstWaitMs = (port: Port): number => (port.bridge.ciscoTiming ? port.fwdDelayMs : port.maxAgeMs);

export const disabledPort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Disabled && role != selectedRole': (x) => x.selectedRole === 'disabled' && x.role !== 'disabled',
      'fdWhile != MaxAge || sync || reRoot || !synced': (x) =>
        x.fdWhile.heldAtMs !== firstWaitMs(x.port) || x.sync || x.reRoot || !x.synced,
    },
    actions: {
      ...actions,
      initPort: (x) => {
        x.synced = false;
        x.sync = x.reRoot = true;
        x.rrWhile.start(x.port.fwdDelayMs);
        x.fdWhile.start(firstWaitMs(x.port));
        x.port.bridge.reporter.portChanged(x);
      },
      holdFdWhileAtMaxAge: (x) => x.fdWhile.hold(firstWaitMs(x.port)),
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
        entry: ['holdFdWhileAtMaxAge', 'setSynced', 'clearRrWhile', 'clearSync', 'clearReRoot'],
        always: { guard: 'fdWhile != MaxAge || sync || reRoot || !synced', target: 'DISABLED_PORT', reenter: true },
      },
    },
  },
);
