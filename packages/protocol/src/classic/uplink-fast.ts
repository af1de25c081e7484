import { chartOver } from '@stplab/chart';
import { blockedByOf, note, type Port, type Tree } from './variables.ts';

/** Beyond two forward delays, so that the far end of a restored uplink is sure to be forwarding. */
const RETURN_MARGIN_S = 5;

/** The new root port, if it was one of the uplink group's blocked ports. */
function standbyUplink({ rootPort, config }: Tree): Port | null {
  return config.uplinkFast && rootPort?.state === 'blocking' && !blockedByOf(rootPort) ? rootPort : null;
}

function hasUplink({ rootPort, config }: Tree): boolean {
  return config.uplinkFast !== null && rootPort?.state === 'forwarding';
}

function sendDummyMulticasts(tree: Tree): void {
  const { rootPort, uplink, environment, config } = tree;
  if (!rootPort || !config.uplinkFast?.framesPerS) return;
  const below = tree.ports.filter((port) => port.role === 'designated' && port !== uplink);
  const numbers = new Set(below.map((port) => port.config.number));
  const stations = environment.stations(config.tree).filter(({ port }) => numbers.has(port));
  if (stations.length === 0) return;
  note(rootPort, 'dummy-multicasts');
  environment.announce(rootPort.config.number, stations, () => tree.rootPort === rootPort);
}

/** Cisco's UplinkFast: a blocked uplink takes over at once when the root port goes down or a better one has returned. */
export const uplinkFast = chartOver<Tree>()(
  {
    guards: {
      rootPortForwarding: hasUplink,
      uplinkDownAndStandbyReady: (tree) => tree.uplink?.role === 'disabled' && standbyUplink(tree) !== null,
      betterUplinkReturned: (tree) => standbyUplink(tree)?.returning === true,
      uplinkLost: (tree) => tree.uplink !== tree.rootPort || !hasUplink(tree),
    },
    actions: {
      protectRootPort: (tree) => (tree.uplink = tree.rootPort),
      protectNothing: (tree) => {
        tree.uplink = null;
        if (tree.ports.some((port) => port.deferred)) tree.reselect = true;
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
    initial: 'NO_UPLINK',
    states: {
      NO_UPLINK: { entry: 'protectNothing', always: { guard: 'rootPortForwarding', target: 'PROTECTED' } },
      PROTECTED: {
        entry: 'protectRootPort',
        always: [
          { guard: 'uplinkDownAndStandbyReady', target: 'SWITCHING' },
          { guard: 'betterUplinkReturned', target: 'SWITCHING' },
          { guard: 'uplinkLost', target: 'NO_UPLINK' },
        ],
      },
      SWITCHING: {
        entry: ['forwardAtOnce', 'flushOldUplink', 'sendDummyMulticasts', 'topologyChangeDetection'],
        always: { guard: 'rootPortForwarding', target: 'PROTECTED' },
      },
    },
  },
);

/** Under UplinkFast a port that comes up may not displace a working uplink until its far end can be forwarding. */
export const uplinkReturn = chartOver<Port>()(
  {
    guards: {
      enabledUnderUplinkFast: (port) => port.enabled && port.tree.config.uplinkFast !== null,
      portEnabled: (port) => port.enabled,
      portDisabled: (port) => !port.enabled,
      delayExpired: (port) => !port.uplinkDelayTimer.running,
    },
    actions: {
      startDelay: ({ uplinkDelayTimer, tree }) =>
        uplinkDelayTimer.start((2 * tree.times.forwardDelayS + RETURN_MARGIN_S) * 1000),
      stopDelay: (port) => port.uplinkDelayTimer.stop(),
      returnIfBetter: (port) => {
        port.returning = port.deferred;
        if (port.deferred) port.tree.reselect = true;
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
          { guard: 'enabledUnderUplinkFast', target: 'WAITING' },
          { guard: 'portEnabled', target: 'ELIGIBLE' },
        ],
      },
      WAITING: {
        entry: 'startDelay',
        exit: 'stopDelay',
        always: [
          { guard: 'portDisabled', target: 'DOWN' },
          { guard: 'delayExpired', target: 'ELIGIBLE', actions: 'returnIfBetter' },
        ],
      },
      ELIGIBLE: { always: { guard: 'portDisabled', target: 'DOWN' } },
    },
  },
);
