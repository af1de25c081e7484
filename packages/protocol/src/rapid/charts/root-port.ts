import { chartOver } from '@stplab/chart';
import { heldBy } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { reRooted, setReRootTree } from '../sync.ts';
import { actions, guards, terms } from './role-transitions-common.ts';

const mayOpen = (treePort: TreePort): boolean =>
  (!treePort.fdWhile.running || (!treePort.rbWhile.running && reRooted(treePort))) && !heldBy(treePort);

export const rootPort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Root && role != selectedRole': (treePort) =>
        treePort.selectedRole === 'root' && treePort.role !== 'root',
      '(agreed && !synced) || (sync && synced)': (treePort) => (treePort.synced ? treePort.sync : treePort.agreed),
      '!forward && !reRoot': (treePort) => !treePort.forward && !treePort.reRoot,
      'reRoot && forward': (treePort) => treePort.reRoot && treePort.forward,
      'rrWhile != FwdDelay': (treePort) => treePort.rrWhile.heldAtMs !== treePort.port.fwdDelayMs,
      'held && (learn || forward)': (treePort) => (treePort.learn || treePort.forward) && heldBy(treePort) !== null,
      '(fdWhile == 0 || (reRooted && rbWhile == 0)) && !held && !learn': (treePort) =>
        !treePort.learn && mayOpen(treePort),
      '(fdWhile == 0 || (reRooted && rbWhile == 0)) && !held && learn && !forward': (treePort) =>
        treePort.learn && !treePort.forward && mayOpen(treePort),
    },
    actions: {
      ...actions,
      holdRrWhile: (treePort) => treePort.rrWhile.hold(treePort.port.fwdDelayMs),
      setReRootTree: (treePort) => setReRootTree(treePort.tree),
      // The other ports stop forwarding at once, so a root port that starts later has waited for a timer or for a guard
      // to free it.
      noteRootCause: (treePort) => {
        if (treePort.roleSinceMs === treePort.port.bridge.runner.nowMs) treePort.cause = 'reroot';
        else if (treePort.cause !== 'guard') treePort.cause = 'timer';
      },
    },
  },
  {
    id: 'root-port',
    title: 'Root Port role transitions',
    terms: {
      ...terms,
      reRooted: '`rrWhile` is 0 on every other port of the tree.',
    },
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
          { guard: '(fdWhile == 0 || (reRooted && rbWhile == 0)) && !held && !learn', target: 'ROOT_LEARN' },
          {
            guard: '(fdWhile == 0 || (reRooted && rbWhile == 0)) && !held && learn && !forward',
            target: 'ROOT_FORWARD',
          },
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
