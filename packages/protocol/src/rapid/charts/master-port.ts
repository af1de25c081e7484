import { chartOver } from '@stplab/chart';
import type { TreePort } from '../state.ts';
import { allSynced } from '../sync.ts';
import { actions, guards, isFreeToAdvance, terms } from './role-transitions-common.ts';

/**
 * Whether the port may move on to learning or to forwarding. The standard does not test `isFreeToAdvance` here. Without
 * that test, the port could alternate between learning and discarding for ever.
 */
const mayAdvance = (treePort: TreePort): boolean =>
  (!treePort.fdWhile.running || allSynced(treePort)) && isFreeToAdvance(treePort);

export const masterPort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Master && role != selectedRole': (treePort) =>
        treePort.selectedRole === 'master' && treePort.role !== 'master',
      '(fdWhile == 0 || allSynced) && freeToAdvance && !learn': (treePort) => !treePort.learn && mayAdvance(treePort),
      '(fdWhile == 0 || allSynced) && freeToAdvance && learn && !forward': (treePort) =>
        treePort.learn && !treePort.forward && mayAdvance(treePort),
    },
    actions: {
      ...actions,
      setMasterCause: (treePort) => {
        treePort.cause = allSynced(treePort) ? 'sync' : 'timer';
      },
    },
  },
  {
    id: 'master-port',
    title: 'Master Port role transitions',
    terms: {
      ...terms,
    },
    initial: 'MASTER_PORT',
    global: [
      { guard: 'selectedRole == Master && role != selectedRole', target: 'MASTER_PORT', actions: 'takeSelectedRole' },
    ],
    states: {
      MASTER_PORT: {
        always: [
          { guard: 'proposed && !agree', target: 'MASTER_PROPOSED' },
          { guard: 'maySync', target: 'MASTER_SYNCED' },
          { guard: 'mustDiscard', target: 'MASTER_DISCARD' },
          { guard: '(allSynced && !agree) || (proposed && agree)', target: 'MASTER_AGREED' },
          { guard: 'reRoot && rrWhile == 0', target: 'MASTER_RETIRED' },
          { guard: '(fdWhile == 0 || allSynced) && freeToAdvance && !learn', target: 'MASTER_LEARN' },
          { guard: '(fdWhile == 0 || allSynced) && freeToAdvance && learn && !forward', target: 'MASTER_FORWARD' },
        ],
      },
      MASTER_PROPOSED: { entry: ['setSyncTree', 'clearProposed'], always: 'MASTER_PORT' },
      MASTER_AGREED: { entry: ['clearProposed', 'clearSync', 'setAgree'], always: 'MASTER_PORT' },
      MASTER_SYNCED: { entry: ['clearRrWhile', 'setSynced', 'clearSync'], always: 'MASTER_PORT' },
      MASTER_RETIRED: { entry: 'clearReRoot', always: 'MASTER_PORT' },
      MASTER_DISCARD: { entry: 'discard', always: 'MASTER_PORT' },
      MASTER_LEARN: { entry: ['setMasterCause', 'setLearn'], always: 'MASTER_PORT' },
      MASTER_FORWARD: { entry: ['setMasterCause', 'setForward', 'setAgreedIfSendRSTP'], always: 'MASTER_PORT' },
    },
  },
);
