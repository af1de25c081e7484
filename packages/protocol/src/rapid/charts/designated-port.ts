import { chartOver } from '@stplab/chart';
import { cist, edgeDelayMs } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { allSynced } from '../sync.ts';
import { actions, guards, isCleared, isFreeToOpen } from './role-transitions-common.ts';

const mayOpen = (x: TreePort): boolean => (isCleared(x) || !x.fdWhile.running) && isFreeToOpen(x);

export const designatedPort = chartOver<TreePort>()(
  {
    guards: {
      ...guards,
      'selectedRole == Designated && role != selectedRole': (x) =>
        x.selectedRole === 'designated' && x.role !== 'designated',
      // A port that loop guard holds does propose: the answer is the BPDU that frees it.
      '!forward && !agreed && !proposing && !operEdge': (x) =>
        !x.forward && !x.agreed && !x.proposing && !x.port.operEdge && !x.port.heldBy,
      // Only master ports depend on this, and 802.1D-2004 has no such state.
      'mstp && allSynced && (proposed || !agree)': (x) =>
        x.port.bridge.mstConfigId !== null && (x.proposed || !x.agree) && allSynced(x),
      '(fdWhile == 0 || agreed || operEdge) && !sync && retired && !learn': (x) => !x.learn && mayOpen(x),
      '(fdWhile == 0 || agreed || operEdge) && !sync && retired && learn && !forward': (x) =>
        x.learn && !x.forward && mayOpen(x),
    },
    actions: {
      ...actions,
      propose: (x) => {
        const { port } = x;
        x.proposing = true;
        if (x.tree.isCist) port.edgeDelayWhile.start(edgeDelayMs(port));
        if (port.sendRSTP) port.bridge.reporter.note(x, 'proposed');
      },
      // The standard goes on proposing, and two MSTP bridges on a shared link would answer each other for ever.
      endProposal: (x) => {
        if (x.port.heardBpdu || x.port.bridge.ciscoTiming) x.proposing = false;
      },
      noteDesignatedCause: (x) => {
        if (x.port.operEdge) x.cause = x.port.adminEdge ? 'edge' : 'auto-edge';
        else if (x.followsCist) x.cause = cist(x.port).cause;
        else x.cause = x.agreed ? 'agreement' : 'timer';
      },
    },
  },
  {
    id: 'designated-port',
    title: 'Designated Port role transitions',
    initial: 'DESIGNATED_PORT',
    global: [
      {
        guard: 'selectedRole == Designated && role != selectedRole',
        target: 'DESIGNATED_PORT',
        actions: 'takeSelectedRole',
      },
    ],
    states: {
      DESIGNATED_PORT: {
        always: [
          { guard: '!forward && !agreed && !proposing && !operEdge', target: 'DESIGNATED_PROPOSE' },
          { guard: 'maySync', target: 'DESIGNATED_SYNCED' },
          { guard: 'reRoot && rrWhile == 0', target: 'DESIGNATED_RETIRED' },
          { guard: 'mustDiscard', target: 'DESIGNATED_DISCARD' },
          { guard: 'mstp && allSynced && (proposed || !agree)', target: 'DESIGNATED_AGREED' },
          { guard: '(fdWhile == 0 || agreed || operEdge) && !sync && retired && !learn', target: 'DESIGNATED_LEARN' },
          {
            guard: '(fdWhile == 0 || agreed || operEdge) && !sync && retired && learn && !forward',
            target: 'DESIGNATED_FORWARD',
          },
        ],
      },
      DESIGNATED_PROPOSE: { entry: ['propose', 'setNewInfoXst'], always: 'DESIGNATED_PORT' },
      DESIGNATED_AGREED: {
        entry: ['clearProposed', 'clearSync', 'setAgree', 'setNewInfoXst'],
        always: 'DESIGNATED_PORT',
      },
      DESIGNATED_SYNCED: { entry: ['clearRrWhile', 'setSynced', 'clearSync'], always: 'DESIGNATED_PORT' },
      DESIGNATED_RETIRED: { entry: 'clearReRoot', always: 'DESIGNATED_PORT' },
      DESIGNATED_DISCARD: { entry: 'discard', always: 'DESIGNATED_PORT' },
      DESIGNATED_LEARN: { entry: ['noteDesignatedCause', 'setLearn'], always: 'DESIGNATED_PORT' },
      DESIGNATED_FORWARD: {
        entry: ['noteDesignatedCause', 'setForward', 'setAgreedIfSendRSTP', 'endProposal'],
        always: 'DESIGNATED_PORT',
      },
    },
  },
);
