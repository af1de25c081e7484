import { chartOver } from '@stplab/chart';
import { cist, heldBy, TERMS } from '../conditions.ts';
import type { Port } from '../state.ts';

export const bridgeDetection = chartOver<Port>()(
  {
    guards: {
      // The standard also requires the port to be disabled, so making a live host port an edge port would have no
      // effect.
      'AdminEdge && !heardBpdu': (port) => port.adminEdge && !port.heardBpdu,
      'edgeDelayWhile == 0 && AutoEdge && sendRSTP && proposing && portEnabled && !held': (port) =>
        port.autoEdge &&
        port.portEnabled &&
        cist(port).proposing &&
        !port.edgeDelayWhile.running &&
        port.sendRSTP &&
        !heldBy(cist(port)),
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
      ...TERMS,
    },
    initial: 'NOT_EDGE',
    states: {
      NOT_EDGE: {
        entry: 'clearOperEdge',
        always: [
          { guard: 'AdminEdge && !heardBpdu', target: 'EDGE' },
          { guard: 'edgeDelayWhile == 0 && AutoEdge && sendRSTP && proposing && portEnabled && !held', target: 'EDGE' },
        ],
      },
      EDGE: {
        entry: 'setOperEdge',
        always: { guard: '((!portEnabled || !AutoEdge) && !AdminEdge) || !operEdge', target: 'NOT_EDGE' },
      },
    },
  },
);
