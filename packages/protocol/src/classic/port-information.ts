import { chartOver } from '@stplab/chart';
import { bridgeIdMac, type ConfigBpdu } from '@stplab/wire';
import { note, ownVector, type Port } from './variables.ts';
import { compareSenders, compareVectors } from './vector.ts';

/** `unknown` is a BPDU of a later protocol, which says only that the link delivers. */
export type BpduEvent = { type: 'config'; bpdu: ConfigBpdu } | { type: 'tcn' } | { type: 'unknown' };

/** 8.6.2.2. Another bridge's message refreshes its own, whichever port it comes from; a worse one never does. */
function supersedesPortInfo(port: Port, bpdu: ConfigBpdu): boolean {
  const stored = port.recorded ?? ownVector(port);
  const order = compareSenders(bpdu, stored);
  return order < 0 || (order === 0 && (bpdu.bridgeId !== port.tree.bridgeId || bpdu.portId <= stored.portId));
}

function recordConfigInformation(port: Port, bpdu: ConfigBpdu): void {
  const { tree, recorded } = port;
  if (!recorded || compareVectors(bpdu, recorded) !== 0) tree.reselect = true;
  port.recorded = bpdu;
  port.inferiorHeard = false;
  port.messageAgeTimer.start((bpdu.maxAgeS - bpdu.messageAgeS) * 1000);
  tree.recordedOn = port;
}

function discardInformation(port: Port): void {
  port.recorded = null;
  port.inferiorHeard = port.rlqPending = port.rlqExpired = false;
  port.messageAgeTimer.stop();
  port.tree.reselect = true;
}

/** What a port knows of its segment: received BPDUs (8.7.1, 8.7.2), message age expiry (8.7.4), and loop guard. */
export const portInformation = chartOver<Port, BpduEvent>()(
  {
    guards: {
      portEnabled: (port) => port.enabled,
      portDisabled: (port) => !port.enabled,
      supersedesPortInfo: (port, event) => event.type === 'config' && supersedesPortInfo(port, event.bpdu),
      // Only the address is compared, since what is worse may be the sender's priority.
      fromDesignatedBridge: ({ recorded }, event) =>
        event.type === 'config' && !!recorded && bridgeIdMac(event.bpdu.bridgeId) === bridgeIdMac(recorded.bridgeId),
      selectedAsDesignated: (port) => port.recorded === null,
      expiredByRlq: (port) => port.rlqExpired,
      messageAgeExpired: (port) => !port.messageAgeTimer.running,
      messageAgeExpiredUnderLoopGuard: (port) => !port.messageAgeTimer.running && port.config.loopGuard,
      loopGuardOff: (port) => !port.config.loopGuard,
    },
    actions: {
      discardInformation,
      recordConfigInformation: (port, event) => {
        if (event.type === 'config') recordConfigInformation(port, event.bpdu);
      },
      reply: (port) => (port.configPending = true),
      topologyChangeDetection: (port) => (port.tree.changeSeen = true),
      acknowledgeTopologyChange: (port) => (port.topologyChangeAcknowledge = port.configPending = true),
      ignoreInferior: (port) => {
        if (!port.inferiorHeard) note(port, 'inferior-ignored');
        port.inferiorHeard = true;
        port.tree.inferiorOn = port;
      },
      noteAgedOut: (port) => note(port, 'info-aged-out'),
      noteRlqExpiry: (port) => note(port, 'rlq-expired-info'),
      setLoopInconsistent: (port) => (port.loopInconsistent = true),
      clearLoopInconsistent: (port) => (port.loopInconsistent = false),
    },
  },
  {
    id: 'stp-port-information',
    title: 'Port information',
    initial: 'DISABLED',
    states: {
      DISABLED: { entry: 'discardInformation', always: { guard: 'portEnabled', target: 'DESIGNATED' } },
      DESIGNATED: {
        entry: 'discardInformation',
        always: { guard: 'portDisabled', target: 'DISABLED' },
        on: {
          config: [
            { guard: 'supersedesPortInfo', target: 'RECORDED', actions: 'recordConfigInformation' },
            { actions: 'reply' },
          ],
          tcn: { actions: ['topologyChangeDetection', 'acknowledgeTopologyChange'] },
        },
      },
      RECORDED: {
        always: [
          { guard: 'portDisabled', target: 'DISABLED' },
          { guard: 'selectedAsDesignated', target: 'DESIGNATED' },
          { guard: 'expiredByRlq', target: 'DESIGNATED', actions: 'noteRlqExpiry' },
          { guard: 'messageAgeExpiredUnderLoopGuard', target: 'LOOP_INCONSISTENT', actions: 'noteAgedOut' },
          { guard: 'messageAgeExpired', target: 'DESIGNATED', actions: 'noteAgedOut' },
        ],
        on: {
          config: [
            { guard: 'supersedesPortInfo', actions: 'recordConfigInformation' },
            { guard: 'fromDesignatedBridge', actions: 'ignoreInferior' },
          ],
        },
      },
      LOOP_INCONSISTENT: {
        entry: ['discardInformation', 'setLoopInconsistent'],
        exit: 'clearLoopInconsistent',
        always: [
          { guard: 'portDisabled', target: 'DISABLED' },
          { guard: 'loopGuardOff', target: 'DESIGNATED' },
        ],
        on: {
          config: [
            { guard: 'supersedesPortInfo', target: 'RECORDED', actions: 'recordConfigInformation' },
            { target: 'DESIGNATED', actions: 'reply' },
          ],
          tcn: 'DESIGNATED',
          unknown: 'DESIGNATED',
        },
      },
    },
  },
);
