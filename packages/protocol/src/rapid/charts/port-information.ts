import { chartOver } from '@stplab/chart';
import { cist, setNewInfoXst } from '../conditions.ts';
import { setLoopInconsistent } from '../port-guards.ts';
import {
  betterorsameInfo,
  rcvInfo,
  recordAgreement,
  recordDispute,
  recordMastered,
  recordProposal,
  setTcFlags,
  updtRcvdInfoWhile,
} from '../records.ts';
import type { TreePort } from '../state.ts';

// An MSTI takes its message after the CIST has taken its own.
const rcvdXstMsg = (x: TreePort): boolean => x.rcvdMsg && (x.tree.isCist || !cist(x.port).rcvdMsg);
const updtXstInfo = (x: TreePort): boolean => x.updtInfo || cist(x.port).updtInfo;

export const portInformation = chartOver<TreePort>()(
  {
    guards: {
      '!portEnabled && infoIs != Disabled': (x) => !x.port.portEnabled && x.infoIs !== 'disabled',
      portEnabled: (x) => x.port.portEnabled,
      updtInfo: (x) => x.updtInfo,
      'infoIs == Received && rcvdInfoWhile == 0 && !rcvdXstMsg': (x) =>
        x.infoIs === 'received' && !x.rcvdInfoWhile.running && !rcvdXstMsg(x),
      'rcvdXstMsg && !updtXstInfo': (x) => rcvdXstMsg(x) && !updtXstInfo(x),
      SuperiorDesignatedInfo: (x) => rcvInfo(x) === 'SuperiorDesignatedInfo',
      RepeatedDesignatedInfo: (x) => rcvInfo(x) === 'RepeatedDesignatedInfo',
      InferiorDesignatedInfo: (x) => rcvInfo(x) === 'InferiorDesignatedInfo',
      InferiorRootAlternateInfo: (x) => rcvInfo(x) === 'InferiorRootAlternateInfo',
      OtherInfo: (x) => rcvInfo(x) === 'OtherInfo',
    },
    actions: {
      disableInfo: (x) => {
        x.rcvdMsg = x.proposing = x.proposed = x.agree = x.agreed = x.infoTooOld = x.mastered = false;
        x.rcvdInfoWhile.stop();
        x.infoIs = 'disabled';
        setLoopInconsistent(x, false);
      },
      ageInfo: (x) => {
        x.infoIs = 'aged';
      },
      noteSilence: (x) => {
        if (x.infoTooOld) return;
        x.port.bridge.reporter.note(x, 'info-aged-out');
        if (x.port.config.loopGuard && !x.followsCist) setLoopInconsistent(x, true);
      },
      reselect: (x) => {
        x.tree.reselect = true;
      },
      updateInfo: (x) => {
        x.proposing = x.proposed = false;
        x.agreed &&= betterorsameInfo(x, 'mine');
        x.synced &&= x.agreed;
        x.portPriority = x.designatedPriority;
        x.portTimes = x.designatedTimes;
        x.updtInfo = false;
        x.infoIs = 'mine';
      },
      setNewInfoXst,
      // It describes the CIST's information, which on a shared link need not come from where an MSTI's does.
      recordInternal: ({ port, tree }) => {
        if (tree.isCist) port.infoInternal = port.rcvdInternal;
      },
      withdrawAgreements: (x) => {
        x.agreed = x.proposing = x.agreementNoted = false;
        x.agree &&= betterorsameInfo(x, 'received');
      },
      keepSyncedIfAgreed: (x) => {
        x.synced &&= x.agreed;
      },
      recordPriority: (x) => {
        x.portPriority = x.msg.priority;
        x.infoIs = 'received';
      },
      recordTimes: (x) => {
        x.portTimes = x.msg.times;
      },
      clearRcvdMsg: (x) => {
        x.rcvdMsg = false;
      },
      recordMastered,
      recordProposal,
      recordAgreement,
      recordDispute,
      setTcFlags,
      updtRcvdInfoWhile,
    },
  },
  {
    id: 'port-information',
    title: 'Port Information',
    initial: 'DISABLED',
    global: [{ guard: '!portEnabled && infoIs != Disabled', target: 'DISABLED' }],
    states: {
      DISABLED: { entry: ['disableInfo', 'reselect'], always: { guard: 'portEnabled', target: 'AGED' } },
      AGED: { entry: ['ageInfo', 'reselect'], always: { guard: 'updtInfo', target: 'UPDATE' } },
      UPDATE: { entry: ['updateInfo', 'setNewInfoXst'], always: 'CURRENT' },
      CURRENT: {
        always: [
          { guard: 'updtInfo', target: 'UPDATE' },
          { guard: 'infoIs == Received && rcvdInfoWhile == 0 && !rcvdXstMsg', target: 'AGED', actions: 'noteSilence' },
          { guard: 'rcvdXstMsg && !updtXstInfo', target: 'RECEIVE' },
        ],
      },
      RECEIVE: {
        entry: 'recordMastered',
        choice: true,
        always: [
          { guard: 'RepeatedDesignatedInfo', target: 'REPEATED_DESIGNATED' },
          { guard: 'SuperiorDesignatedInfo', target: 'SUPERIOR_DESIGNATED' },
          { guard: 'InferiorDesignatedInfo', target: 'INFERIOR_DESIGNATED' },
          { guard: 'InferiorRootAlternateInfo', target: 'NOT_DESIGNATED' },
          { guard: 'OtherInfo', target: 'OTHER' },
        ],
      },
      SUPERIOR_DESIGNATED: {
        entry: [
          'recordInternal',
          'withdrawAgreements',
          'recordProposal',
          'setTcFlags',
          'recordAgreement',
          'keepSyncedIfAgreed',
          'recordPriority',
          'recordTimes',
          'updtRcvdInfoWhile',
          'reselect',
          'clearRcvdMsg',
        ],
        always: 'CURRENT',
      },
      // infoInternal needs no update here, since rcvInfo counts a change of it as superior.
      REPEATED_DESIGNATED: {
        entry: ['recordProposal', 'setTcFlags', 'recordAgreement', 'updtRcvdInfoWhile', 'clearRcvdMsg'],
        always: 'CURRENT',
      },
      INFERIOR_DESIGNATED: { entry: ['recordDispute', 'clearRcvdMsg'], always: 'CURRENT' },
      NOT_DESIGNATED: { entry: ['recordAgreement', 'setTcFlags', 'clearRcvdMsg'], always: 'CURRENT' },
      OTHER: { entry: 'clearRcvdMsg', always: 'CURRENT' },
    },
  },
);
