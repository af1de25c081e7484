import { chartOver } from '@stplab/chart';
import { blockedByOf, type Port } from './variables.ts';

function isActive(port: Port): boolean {
  return (port.role === 'root' || port.role === 'designated') && blockedByOf(port) === null;
}

function topologyChangeDetection(port: Port): void {
  if (!port.operEdge) port.tree.changeSeen = true;
}

/** The five port states (8.4): make forwarding (8.6.12), make blocking (8.6.13) and forward delay expiry (8.7.5). */
export const portState = chartOver<Port>()(
  {
    guards: {
      portEnabled: (port) => port.role !== 'disabled',
      portDisabled: (port) => port.role === 'disabled',
      rootOrDesignated: isActive,
      notRootOrDesignated: (port) => !isActive(port),
      portFast: (port) => port.operEdge && isActive(port),
      uplinkFast: (port) => port.forwardAtOnce,
      forwardDelayExpired: (port) => !port.forwardDelayTimer.running,
    },
    actions: {
      setDisabled: (port) => (port.state = 'disabled'),
      setBlocking: (port) => (port.state = 'blocking'),
      setListening: (port) => (port.state = 'listening'),
      setLearning: (port) => (port.state = 'learning'),
      setForwarding: (port) => (port.state = 'forwarding'),
      startForwardDelayTimer: (port) => port.forwardDelayTimer.start(port.tree.times.forwardDelayS * 1000),
      stopForwardDelayTimer: (port) => port.forwardDelayTimer.stop(),
      byTimer: (port) => (port.cause = 'timer'),
      byPortFast: (port) => (port.cause = 'edge'),
      byUplinkFast: (port) => {
        port.cause = 'uplinkfast';
        port.forwardAtOnce = false;
      },
      topologyChangeDetection,
      detectIfDesignatedForSomePort: (port) => {
        if (port.tree.ports.some(({ role }) => role === 'designated')) topologyChangeDetection(port);
      },
      flushAddresses: ({ tree, config }) => tree.environment.flush(tree.config.tree, config.number),
    },
  },
  {
    id: 'stp-port-state',
    title: 'Port state',
    initial: 'DISABLED',
    states: {
      DISABLED: { entry: ['setDisabled', 'flushAddresses'], always: { guard: 'portEnabled', target: 'BLOCKING' } },
      BLOCKING: {
        entry: 'setBlocking',
        always: [
          { guard: 'portDisabled', target: 'DISABLED' },
          { guard: 'portFast', target: 'FORWARDING', actions: 'byPortFast' },
          { guard: 'uplinkFast', target: 'FORWARDING', actions: 'byUplinkFast' },
          { guard: 'rootOrDesignated', target: 'LISTENING' },
        ],
      },
      LISTENING: {
        entry: ['setListening', 'startForwardDelayTimer'],
        exit: 'stopForwardDelayTimer',
        always: [
          { guard: 'portDisabled', target: 'DISABLED' },
          { guard: 'notRootOrDesignated', target: 'BLOCKING' },
          { guard: 'portFast', target: 'FORWARDING', actions: 'byPortFast' },
          { guard: 'forwardDelayExpired', target: 'LEARNING', actions: 'byTimer' },
        ],
      },
      LEARNING: {
        entry: ['setLearning', 'startForwardDelayTimer'],
        exit: 'stopForwardDelayTimer',
        always: [
          { guard: 'portDisabled', target: 'DISABLED' },
          { guard: 'notRootOrDesignated', target: 'BLOCKING', actions: 'topologyChangeDetection' },
          { guard: 'portFast', target: 'FORWARDING', actions: 'byPortFast' },
          { guard: 'forwardDelayExpired', target: 'FORWARDING', actions: ['byTimer', 'detectIfDesignatedForSomePort'] },
        ],
      },
      FORWARDING: {
        entry: 'setForwarding',
        always: [
          // As on Cisco switches. The standard's disable port (8.8.3) detects no change.
          { guard: 'portDisabled', target: 'DISABLED', actions: 'topologyChangeDetection' },
          { guard: 'notRootOrDesignated', target: 'BLOCKING', actions: 'topologyChangeDetection' },
        ],
      },
    },
  },
);
