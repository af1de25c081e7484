import { chartOver } from '@stplab/chart';
import { cist, GUARD_TERM_DEFINITIONS, whyKeptBlocked } from '../conditions.ts';
import type { Port } from '../state.ts';

export const bridgeDetection = chartOver<Port>()(
  {
    guards: {
      // In this first guard, the standard also requires the port to be disabled. Here it is enough that the port has
      // heard no BPDU since it came up, so that making a port an edge port takes effect while the port is up.
      'AdminEdge && !heardBpdu': (port) => port.adminEdge && !port.heardBpdu,
      'edgeDelayWhile == 0 && AutoEdge && sendRSTP && proposing && portEnabled && !keptBlocked': (port) =>
        port.autoEdge &&
        port.portEnabled &&
        cist(port).proposing &&
        !port.edgeDelayWhile.running &&
        port.sendRSTP &&
        !whyKeptBlocked(cist(port)),
      '((!portEnabled || !AutoEdge) && !AdminEdge) || !operEdge': (port) =>
        ((!port.portEnabled || !port.autoEdge) && !port.adminEdge) || !port.operEdge,
    },
    actions: {
      setOperEdge: (port) => {
        port.operEdge = true;
      },
      clearOperEdge: (port) => {
        port.operEdge = false;
      },
    },
  },
  {
    id: 'bridge-detection',
    title: 'Bridge Detection',
    terms: {
      ...GUARD_TERM_DEFINITIONS,
    },
    initial: 'NOT_EDGE',
    states: {
      NOT_EDGE: {
        entry: 'clearOperEdge',
        always: [
          { guard: 'AdminEdge && !heardBpdu', target: 'EDGE' },
          {
            guard: 'edgeDelayWhile == 0 && AutoEdge && sendRSTP && proposing && portEnabled && !keptBlocked',
            target: 'EDGE',
          },
        ],
      },
      EDGE: {
        entry: 'setOperEdge',
        always: { guard: '((!portEnabled || !AutoEdge) && !AdminEdge) || !operEdge', target: 'NOT_EDGE' },
      },
    },
  },
);
