import { chartOver } from '@stplab/chart';
import { blockedByOf, GUARD_TERM_DEFINITIONS, type Port, reportNote, type Tree } from './variables.ts';

/** A restored uplink waits this much longer than two forward delays, so that its far end is sure to be forwarding. */
const RETURN_MARGIN_S = 5;

/** Returns the new root port if it was a blocked uplink that can take over at once, and otherwise null. */
function standbyUplink({ rootPort, config }: Tree): Port | null {
  return config.uplinkFast && rootPort?.state === 'blocking' && !blockedByOf(rootPort) ? rootPort : null;
}

function hasUplink({ rootPort, config }: Tree): boolean {
  return config.uplinkFast !== null && rootPort?.state === 'forwarding';
}

function sendDummyMulticasts(tree: Tree): void {
  const { rootPort, uplink, environment, config } = tree;
  if (!rootPort || !config.uplinkFast?.framesPerS) return;
  const downstream = tree.ports.filter((port) => port.role === 'designated' && port !== uplink);
  const numbers = new Set(downstream.map((port) => port.config.number));
  const stations = environment.stations(config.tree).filter(({ port }) => numbers.has(port));
  if (stations.length === 0) return;
  reportNote(rootPort, 'dummy-multicasts');
  environment.sendDummyMulticasts(rootPort.config.number, stations, () => tree.rootPort === rootPort);
}

/**
 * Cisco's UplinkFast. A blocked uplink takes over at once when the root port goes down, or when a better uplink has
 * been restored.
 */
export const uplinkFast = chartOver<Tree>()(
  {
    guards: {
      'uplinkFast && rootPortForwarding': hasUplink,
      'uplinkDown && standbyReady': (tree) => tree.uplink?.role === 'disabled' && standbyUplink(tree) !== null,
      'standbyReady && returning': (tree) => standbyUplink(tree)?.returning === true,
      'uplink != rootPort || !uplinkFast || !rootPortForwarding': (tree) =>
        tree.uplink !== tree.rootPort || !hasUplink(tree),
    },
    actions: {
      setUplinkToRootPort: (tree) => (tree.uplink = tree.rootPort),
      clearUplink: (tree) => {
        tree.uplink = null;
        if (tree.ports.some((port) => port.isDeferredUplink)) tree.reselect = true;
      },
      forwardAtOnce: (tree) => {
        for (const port of tree.ports) {
          port.forwardAtOnce = port === tree.rootPort;
          port.returning = false;
        }
        tree.environment.counters.uplinkFastTransitions++;
      },
      flushOldUplink: ({ uplink, environment, config }) =>
        uplink && environment.flush(config.tree, uplink.config.number),
      sendDummyMulticasts,
      topologyChangeDetection: (tree) => (tree.changeSeen = true),
    },
  },
  {
    id: 'uplinkfast',
    title: 'UplinkFast',
    terms: {
      keptBlocked: GUARD_TERM_DEFINITIONS.keptBlocked,
      uplink: 'The forwarding root port that UplinkFast protects.',
      rootPortForwarding: 'The `state` of the `rootPort` is Forwarding.',
      uplinkDown: 'The `role` of the `uplink` is Disabled.',
      standbyReady: '`uplinkFast` is on, and the new `rootPort` is in the `state` Blocking and is not `keptBlocked`.',
      returning: 'The new root port is a restored uplink whose wait has just ended.',
    },
    initial: 'NO_UPLINK',
    states: {
      NO_UPLINK: {
        entry: 'clearUplink',
        always: { guard: 'uplinkFast && rootPortForwarding', target: 'PROTECTED' },
      },
      PROTECTED: {
        entry: 'setUplinkToRootPort',
        always: [
          { guard: 'uplinkDown && standbyReady', target: 'SWITCHING' },
          { guard: 'standbyReady && returning', target: 'SWITCHING' },
          { guard: 'uplink != rootPort || !uplinkFast || !rootPortForwarding', target: 'NO_UPLINK' },
        ],
      },
      SWITCHING: {
        entry: ['forwardAtOnce', 'flushOldUplink', 'sendDummyMulticasts', 'topologyChangeDetection'],
        always: { guard: 'uplinkFast && rootPortForwarding', target: 'PROTECTED' },
      },
    },
  },
);

/**
 * Under UplinkFast, a port that comes up may not replace a working uplink until its far end has had time to start
 * forwarding.
 */
export const uplinkReturn = chartOver<Port>()(
  {
    guards: {
      'enabled && uplinkFast': (port) => port.enabled && port.tree.config.uplinkFast !== null,
      enabled: (port) => port.enabled,
      '!enabled': (port) => !port.enabled,
      uplinkDelayTimerExpired: (port) => !port.uplinkDelayTimer.running,
    },
    actions: {
      startDelay: ({ uplinkDelayTimer, tree }) =>
        uplinkDelayTimer.start((2 * tree.times.forwardDelayS + RETURN_MARGIN_S) * 1000),
      stopDelay: (port) => port.uplinkDelayTimer.stop(),
      returnIfBetter: (port) => {
        port.returning = port.isDeferredUplink;
        if (port.isDeferredUplink) port.tree.reselect = true;
      },
    },
  },
  {
    id: 'uplinkfast-return',
    title: 'UplinkFast: return to a restored uplink',
    initial: 'DOWN',
    states: {
      DOWN: {
        always: [
          { guard: 'enabled && uplinkFast', target: 'WAITING' },
          { guard: 'enabled', target: 'ELIGIBLE' },
        ],
      },
      WAITING: {
        entry: 'startDelay',
        exit: 'stopDelay',
        always: [
          { guard: '!enabled', target: 'DOWN' },
          { guard: 'uplinkDelayTimerExpired', target: 'ELIGIBLE', actions: 'returnIfBetter' },
        ],
      },
      ELIGIBLE: { always: { guard: '!enabled', target: 'DOWN' } },
    },
  },
);
