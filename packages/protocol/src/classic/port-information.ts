import { chartOver } from '@stplab/chart';
import { bridgeIdMac, type ConfigBpdu } from '@stplab/wire';
import { GUARD_TERM_DEFINITIONS, ownVector, type Port, reportNote } from './variables.ts';
import { compareSenders, compareVectors } from './vector.ts';

/** A received BPDU. `unknown` stands for a BPDU of a later protocol, which shows only that the link works. */
export type BpduEvent = { type: 'config'; bpdu: ConfigBpdu } | { type: 'tcn' } | { type: 'unknown' };

/**
 * Whether a BPDU replaces the port's stored information (8.6.2.2). A better BPDU always replaces it, and a worse one
 * never does. An equal BPDU from another bridge replaces it, whichever of that bridge's ports sent the BPDU.
 */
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

/**
 * Keeps what a port knows about its segment. It covers received BPDUs (8.7.1, 8.7.2), message age expiry (8.7.4) and
 * loop guard.
 */
export const portInformation = chartOver<Port, BpduEvent>()(
  {
    guards: {
      enabled: (port) => port.enabled,
      '!enabled': (port) => !port.enabled,
      supersedesPortInfo: (port, event) => event.type === 'config' && supersedesPortInfo(port, event.bpdu),
      // Only the MAC address is compared, because the BPDU may be inferior just because the sender's priority has
      // changed.
      fromDesignatedBridge: ({ recorded }, event) =>
        event.type === 'config' && !!recorded && bridgeIdMac(event.bpdu.bridgeId) === bridgeIdMac(recorded.bridgeId),
      '!recorded': (port) => port.recorded === null,
      rlqExpired: (port) => port.rlqExpired,
      messageAgeTimerExpired: (port) => !port.messageAgeTimer.running,
      'messageAgeTimerExpired && loopGuard': (port) => !port.messageAgeTimer.running && port.config.loopGuard,
      '!loopGuard': (port) => !port.config.loopGuard,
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
        if (!port.inferiorHeard) reportNote(port, 'inferior-ignored');
        port.inferiorHeard = true;
        port.tree.inferiorOn = port;
      },
      reportAgedOut: (port) => reportNote(port, 'info-aged-out'),
      reportRlqExpiry: (port) => reportNote(port, 'rlq-expired-info'),
      setLoopInconsistent: (port) => (port.loopInconsistent = true),
      clearLoopInconsistent: (port) => (port.loopInconsistent = false),
    },
  },
  {
    id: 'stp-port-information',
    title: 'Port information',
    terms: {
      recorded: GUARD_TERM_DEFINITIONS.recorded,
      supersedesPortInfo: "The BPDU passes the standard's test `supersedesPortInfo()` (8.6.2.2).",
      fromDesignatedBridge: 'The `bridgeId` of the BPDU has the same address as that of the `recorded` one.',
      rlqExpired: 'BackboneFast has found that the stored BPDU is stale.',
    },
    initial: 'DISABLED',
    states: {
      DISABLED: { entry: 'discardInformation', always: { guard: 'enabled', target: 'DESIGNATED' } },
      DESIGNATED: {
        entry: 'discardInformation',
        always: { guard: '!enabled', target: 'DISABLED' },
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
          { guard: '!enabled', target: 'DISABLED' },
          { guard: '!recorded', target: 'DESIGNATED' },
          { guard: 'rlqExpired', target: 'DESIGNATED', actions: 'reportRlqExpiry' },
          { guard: 'messageAgeTimerExpired && loopGuard', target: 'LOOP_INCONSISTENT', actions: 'reportAgedOut' },
          { guard: 'messageAgeTimerExpired', target: 'DESIGNATED', actions: 'reportAgedOut' },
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
          { guard: '!enabled', target: 'DISABLED' },
          { guard: '!loopGuard', target: 'DESIGNATED' },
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
