import { chartOver } from '@stplab/chart';
import { forwardDelayMs } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { actions, guards } from './role-transitions-common.ts';

export const alternatePort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Alternate or Backup && role != selectedRole': (x) =>
        (x.selectedRole === 'alternate' || x.selectedRole === 'backup') && x.role !== x.selectedRole,
      'fdWhile != forwardDelay || sync || reRoot || !synced': (x) =>
        x.fdWhile.heldAtMs !== forwardDelayMs(x.port) || x.sync || x.reRoot || !x.synced,
      'rbWhile != 2 * HelloTime && role == Backup': (x) =>
        x.role === 'backup' && x.rbWhile.heldAtMs !== 2 * x.port.helloTimeMs,
    },
    actions: {
      ...actions,
      holdFdWhile: (x) => x.fdWhile.hold(forwardDelayMs(x.port)),
      holdRbWhile: (x) => x.rbWhile.hold(2 * x.port.helloTimeMs),
    },
  },
  {
    id: 'alternate-port',
    title: 'Alternate and Backup Port role transitions',
    initial: 'BLOCK_PORT',
    global: [
      {
        guard: 'selectedRole == Alternate or Backup && role != selectedRole',
        target: 'BLOCK_PORT',
        actions: 'takeSelectedRole',
      },
    ],
    states: {
      BLOCK_PORT: {
        entry: 'clearLearnAndForward',
        always: { guard: '!learning && !forwarding', target: 'ALTERNATE_PORT' },
      },
      ALTERNATE_PORT: {
        entry: ['holdFdWhile', 'setSynced', 'clearRrWhile', 'clearSync', 'clearReRoot'],
        always: [
          { guard: 'proposed && !agree', target: 'ALTERNATE_PROPOSED' },
          { guard: '(allSynced && !agree) || (proposed && agree)', target: 'ALTERNATE_AGREED' },
          { guard: 'rbWhile != 2 * HelloTime && role == Backup', target: 'BACKUP_PORT' },
          { guard: 'fdWhile != forwardDelay || sync || reRoot || !synced', target: 'ALTERNATE_PORT', reenter: true },
        ],
      },
      ALTERNATE_PROPOSED: { entry: ['setSyncTree', 'clearProposed'], always: 'ALTERNATE_PORT' },
      ALTERNATE_AGREED: {
        entry: ['noteAgreement', 'clearProposed', 'setAgree', 'setNewInfoXst'],
        always: 'ALTERNATE_PORT',
      },
      BACKUP_PORT: { entry: 'holdRbWhile', always: 'ALTERNATE_PORT' },
    },
  },
);
