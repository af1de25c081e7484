import { chartOver } from '@stplab/chart';
import { BpduFlag } from '@stplab/wire';
import {
  configBpdu,
  GUARD_TERM_DEFINITIONS,
  ownVector,
  type Port,
  reportNote,
  sendsAsDesignated,
  transmit,
  type Tree,
} from './variables.ts';
import { compareVectors } from './vector.ts';

const HOLD_TIME_MS = 1000;
const MESSAGE_AGE_INCREMENT_S = 1;

/**
 * Returns the message age to send. The increment covers the last fraction of a second, so ages stay whole numbers and
 * are never understated.
 */
function messageAgeS({ rootPort, runner }: Tree): number {
  if (!rootPort?.recorded) return 0;
  const storedS = Math.floor((runner.nowMs - rootPort.messageAgeTimer.startedMs) / 1000);
  return rootPort.recorded.messageAgeS + storedS + MESSAGE_AGE_INCREMENT_S;
}

function flagsOf(port: Port): number {
  return (
    (port.tree.topologyChange ? BpduFlag.topologyChange : 0) |
    (port.topologyChangeAcknowledge ? BpduFlag.topologyChangeAck : 0)
  );
}

function differsFromLastSent(port: Port): boolean {
  const { lastSent } = port;
  if (lastSent?.kind !== 'config') return true;
  return flagsOf(port) !== lastSent.flags || compareVectors(ownVector(port), lastSent) !== 0;
}

function transmitConfig(port: Port): void {
  const { tree } = port;
  transmit(port, configBpdu(tree, ownVector(port), flagsOf(port), messageAgeS(tree)));
  if (port.txDelayReported) reportNote(port, 'transmit-released');
  port.tooOldReported = false;
}

/**
 * Reports information that was already too old to relay when it arrived, which means that the network is deeper than
 * max age allows. Information that only grew old on this bridge is not reported.
 */
function reportIfNetworkTooDeep(port: Port): void {
  const { rootPort, times } = port.tree;
  const arrivalAgeS = rootPort?.recorded?.messageAgeS ?? 0;
  if (port.tooOldReported || arrivalAgeS + MESSAGE_AGE_INCREMENT_S < times.maxAgeS) return;
  port.tooOldReported = true;
  reportNote(port, 'info-too-old');
}

/** Transmit Configuration BPDU (8.6.1) and hold timer expiry (8.7.8). A port sends at most one BPDU a second. */
export const portTransmit = chartOver<Port>()(
  {
    guards: {
      configPending: (port) => port.configPending,
      '!sendsAsDesignated': (port) => !sendsAsDesignated(port),
      '!holdTimerExpired': (port) => port.holdTimer.running,
      holdTimerExpired: (port) => !port.holdTimer.running,
      'messageAge >= maxAge': ({ tree }) => messageAgeS(tree) >= tree.times.maxAgeS,
    },
    actions: {
      transmitConfig,
      reportIfNetworkTooDeep,
      startHoldTimer: (port) => port.holdTimer.start(HOLD_TIME_MS),
      clearPending: (port) => (port.configPending = port.topologyChangeAcknowledge = port.txDelayReported = false),
      reportDelayIfBpduChanged: (port) => {
        if (port.txDelayReported || !differsFromLastSent(port)) return;
        port.txDelayReported = true;
        reportNote(port, 'transmit-held');
      },
    },
  },
  {
    id: 'stp-port-transmit',
    title: 'Port transmit',
    terms: {
      sendsAsDesignated: GUARD_TERM_DEFINITIONS.sendsAsDesignated,
      messageAge: 'The age that the BPDU would carry, from `messageAgeS()`.',
    },
    initial: 'IDLE',
    states: {
      IDLE: { entry: 'clearPending', always: { guard: 'configPending', target: 'TRANSMIT_CONFIG' } },
      TRANSMIT_CONFIG: {
        always: [
          { guard: '!sendsAsDesignated', target: 'IDLE' },
          { guard: '!holdTimerExpired', target: 'HELD' },
          { guard: 'messageAge >= maxAge', target: 'IDLE', actions: 'reportIfNetworkTooDeep' },
          { target: 'IDLE', actions: ['transmitConfig', 'startHoldTimer'] },
        ],
      },
      HELD: {
        entry: 'reportDelayIfBpduChanged',
        always: [
          { guard: '!sendsAsDesignated', target: 'IDLE' },
          { guard: 'holdTimerExpired', target: 'TRANSMIT_CONFIG' },
        ],
      },
    },
  },
);
