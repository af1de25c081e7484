import { chartOver } from '@stplab/chart';
import { reportNote, type Port } from './variables.ts';

/**
 * Cisco's PortFast. `DOWN` does not clear `operEdge`, because that flag decides whether losing the port is a topology
 * change.
 */
export const portFast = chartOver<Port>()(
  {
    guards: {
      enabled: (port) => port.enabled,
      '!enabled': (port) => !port.enabled,
      heardBpdu: (port) => port.heardBpdu,
      'edge == true && !heardBpdu': (port) => port.config.edge === true && !port.heardBpdu,
      'edge != true': (port) => port.config.edge !== true,
    },
    actions: {
      forgetBpdus: (port) => (port.heardBpdu = false),
      setOperEdge: (port) => (port.operEdge = true),
      clearOperEdge: (port) => (port.operEdge = false),
      reportEdgeLost: (port) => reportNote(port, 'edge-lost'),
    },
  },
  {
    id: 'portfast',
    title: 'PortFast',
    terms: {
      edge: "The port's setting in the lab file.",
      heardBpdu: 'A BPDU has arrived since the port was enabled.',
    },
    initial: 'DOWN',
    states: {
      DOWN: { entry: 'forgetBpdus', always: { guard: 'enabled', target: 'NOT_EDGE' } },
      NOT_EDGE: {
        entry: 'clearOperEdge',
        always: [
          { guard: '!enabled', target: 'DOWN' },
          { guard: 'edge == true && !heardBpdu', target: 'EDGE' },
        ],
      },
      EDGE: {
        entry: 'setOperEdge',
        always: [
          { guard: '!enabled', target: 'DOWN' },
          { guard: 'heardBpdu', target: 'NOT_EDGE', actions: 'reportEdgeLost' },
          { guard: 'edge != true', target: 'NOT_EDGE' },
        ],
      },
    },
  },
);
