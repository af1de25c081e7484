import { chartOver } from '@stplab/chart';
import { heldBy } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { reRooted, setReRootTree } from '../sync.ts';
import { actions, guards } from './role-transitions-common.ts';

const mayOpen = (x: TreePort): boolean => (!x.fdWhile.running || (!x.rbWhile.running && reRooted(x))) && !heldBy(x);

export const rootPort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Root && role != selectedRole': (x) => x.selectedRole === 'root' && x.role !== 'root',
      '(agreed && !synced) || (sync && synced)': (x) => (x.synced ? x.sync : x.agreed),
      '!forward && !reRoot': (x) => !x.forward && !x.reRoot,
      'reRoot && forward': (x) => x.reRoot && x.forward,
      'rrWhile != FwdDelay': (x) => x.rrWhile.heldAtMs !== x.port.fwdDelayMs,
      'held && (learn || forward)': (x) => (x.learn || x.forward) && heldBy(x) !== null,
      '(fdWhile == 0 || (reRooted && rbWhile == 0)) && !learn': (x) => !x.learn && mayOpen(x),
      '(fdWhile == 0 || (reRooted && rbWhile == 0)) && learn && !forward': (x) => x.learn && !x.forward && mayOpen(x),
    },
    actions: {
      ...actions,
      holdRrWhile: (x) => x.rrWhile.hold(x.port.fwdDelayMs),
      setReRootTree: (x) => setReRootTree(x.tree),
      // The other ports retire at once, so a root port that opens later has waited for a timer or for its release.
      noteRootCause: (x) => {
        if (x.roleSinceMs === x.port.bridge.runner.nowMs) x.cause = 'reroot';
        else if (x.cause !== 'guard') x.cause = 'timer';
      },
    },
  },
  {
    id: 'root-port',
    title: 'Root Port role transitions',
    initial: 'ROOT_PORT',
    global: [
      { guard: 'selectedRole == Root && role != selectedRole', target: 'ROOT_PORT', actions: 'takeSelectedRole' },
    ],
    states: {
      ROOT_PORT: {
        entry: 'holdRrWhile',
        always: [
          { guard: 'proposed && !agree', target: 'ROOT_PROPOSED' },
          { guard: '(allSynced && !agree) || (proposed && agree)', target: 'ROOT_AGREED' },
          { guard: '(agreed && !synced) || (sync && synced)', target: 'ROOT_SYNCED' },
          { guard: '!forward && !reRoot', target: 'REROOT' },
          { guard: 'held && (learn || forward)', target: 'ROOT_DISCARD' },
          { guard: '(fdWhile == 0 || (reRooted && rbWhile == 0)) && !learn', target: 'ROOT_LEARN' },
          { guard: '(fdWhile == 0 || (reRooted && rbWhile == 0)) && learn && !forward', target: 'ROOT_FORWARD' },
          { guard: 'reRoot && forward', target: 'REROOTED' },
          { guard: 'rrWhile != FwdDelay', target: 'ROOT_PORT', reenter: true },
        ],
      },
      ROOT_PROPOSED: { entry: ['setSyncTree', 'clearProposed'], always: 'ROOT_PORT' },
      ROOT_AGREED: {
        entry: ['noteAgreement', 'clearProposed', 'clearSync', 'setAgree', 'setNewInfoXst'],
        always: 'ROOT_PORT',
      },
      ROOT_SYNCED: { entry: ['setSynced', 'clearSync'], always: 'ROOT_PORT' },
      REROOT: { entry: 'setReRootTree', always: 'ROOT_PORT' },
      ROOT_DISCARD: { entry: 'discard', always: 'ROOT_PORT' },
      ROOT_LEARN: { entry: ['noteRootCause', 'setLearn'], always: 'ROOT_PORT' },
      ROOT_FORWARD: { entry: ['noteRootCause', 'setForward'], always: 'ROOT_PORT' },
      REROOTED: { entry: 'clearReRoot', always: 'ROOT_PORT' },
    },
  },
);
