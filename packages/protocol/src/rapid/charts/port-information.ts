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

// An MSTI handles its message only after the CIST has handled its own.
const rcvdXstMsg = (treePort: TreePort): boolean =>
  treePort.rcvdMsg && (treePort.tree.isCist || !cist(treePort.port).rcvdMsg);
const updtXstInfo = (treePort: TreePort): boolean => treePort.updtInfo || cist(treePort.port).updtInfo;

export const portInformation = chartOver<TreePort>()(
  {
    guards: {
      '!portEnabled && infoIs != Disabled': (treePort) => !treePort.port.portEnabled && treePort.infoIs !== 'disabled',
      portEnabled: (treePort) => treePort.port.portEnabled,
      updtInfo: (treePort) => treePort.updtInfo,
      'infoIs == Received && rcvdInfoWhile == 0 && !rcvdXstMsg': (treePort) =>
        treePort.infoIs === 'received' && !treePort.rcvdInfoWhile.running && !rcvdXstMsg(treePort),
      'rcvdXstMsg && !updtXstInfo': (treePort) => rcvdXstMsg(treePort) && !updtXstInfo(treePort),
      'rcvdInfo == SuperiorDesignatedInfo': (treePort) => rcvInfo(treePort) === 'SuperiorDesignatedInfo',
      'rcvdInfo == RepeatedDesignatedInfo': (treePort) => rcvInfo(treePort) === 'RepeatedDesignatedInfo',
      'rcvdInfo == InferiorDesignatedInfo': (treePort) => rcvInfo(treePort) === 'InferiorDesignatedInfo',
      'rcvdInfo == InferiorRootAlternateInfo': (treePort) => rcvInfo(treePort) === 'InferiorRootAlternateInfo',
      'rcvdInfo == OtherInfo': (treePort) => rcvInfo(treePort) === 'OtherInfo',
    },
    actions: {
      disableInfo: (treePort) => {
        treePort.rcvdMsg =
          treePort.proposing =
          treePort.proposed =
          treePort.agree =
          treePort.agreed =
          treePort.infoTooOld =
          treePort.mastered =
            false;
        treePort.rcvdInfoWhile.stop();
        treePort.infoIs = 'disabled';
        setLoopInconsistent(treePort, false);
      },
      ageInfo: (treePort) => {
        treePort.infoIs = 'aged';
      },
      reportAgedOut: (treePort) => {
        if (treePort.infoTooOld) return;
        treePort.port.bridge.reporter.reportNote(treePort, 'info-aged-out');
        if (treePort.port.config.loopGuard && !treePort.takesRoleFromCist) setLoopInconsistent(treePort, true);
      },
      reselect: (treePort) => {
        treePort.tree.reselect = true;
      },
      updateInfo: (treePort) => {
        treePort.proposing = treePort.proposed = false;
        treePort.agreed &&= betterorsameInfo(treePort, 'mine');
        treePort.synced &&= treePort.agreed;
        treePort.portPriority = treePort.designatedPriority;
        treePort.portTimes = treePort.designatedTimes;
        treePort.updtInfo = false;
        treePort.infoIs = 'mine';
      },
      setNewInfoXst,
      // infoInternal describes only the CIST's information. On a shared link, an MSTI's information may come from
      // another bridge.
      recordInternal: ({ port, tree }) => {
        if (tree.isCist) port.infoInternal = port.rcvdInternal;
      },
      withdrawAgreements: (treePort) => {
        treePort.agreed = treePort.proposing = treePort.agreementReported = false;
        treePort.agree &&= betterorsameInfo(treePort, 'received');
      },
      keepSyncedIfAgreed: (treePort) => {
        treePort.synced &&= treePort.agreed;
      },
      recordPriority: (treePort) => {
        treePort.portPriority = treePort.msg.priority;
        treePort.infoIs = 'received';
      },
      recordTimes: (treePort) => {
        treePort.portTimes = treePort.msg.times;
      },
      clearRcvdMsg: (treePort) => {
        treePort.rcvdMsg = false;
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
    terms: {
      rcvdInfo: "What the standard's procedure `rcvInfo()` returns for the message.",
      rcvdXstMsg:
        '`rcvdMsg` is set in this tree. Unless the tree is the CIST (`isCist`), it must also be clear in the CIST.',
      updtXstInfo: '`updtInfo` is set in this tree or in the CIST.',
    },
    initial: 'DISABLED',
    global: [{ guard: '!portEnabled && infoIs != Disabled', target: 'DISABLED' }],
    states: {
      DISABLED: { entry: ['disableInfo', 'reselect'], always: { guard: 'portEnabled', target: 'AGED' } },
      AGED: { entry: ['ageInfo', 'reselect'], always: { guard: 'updtInfo', target: 'UPDATE' } },
      UPDATE: { entry: ['updateInfo', 'setNewInfoXst'], always: 'CURRENT' },
      CURRENT: {
        always: [
          { guard: 'updtInfo', target: 'UPDATE' },
          {
            guard: 'infoIs == Received && rcvdInfoWhile == 0 && !rcvdXstMsg',
            target: 'AGED',
            actions: 'reportAgedOut',
          },
          { guard: 'rcvdXstMsg && !updtXstInfo', target: 'RECEIVE' },
        ],
      },
      RECEIVE: {
        entry: 'recordMastered',
        choice: true,
        always: [
          { guard: 'rcvdInfo == RepeatedDesignatedInfo', target: 'REPEATED_DESIGNATED' },
          { guard: 'rcvdInfo == SuperiorDesignatedInfo', target: 'SUPERIOR_DESIGNATED' },
          { guard: 'rcvdInfo == InferiorDesignatedInfo', target: 'INFERIOR_DESIGNATED' },
          { guard: 'rcvdInfo == InferiorRootAlternateInfo', target: 'NOT_DESIGNATED' },
          { guard: 'rcvdInfo == OtherInfo', target: 'OTHER' },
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
      // infoInternal needs no update here, because rcvInfo treats a change in it as superior information.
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
