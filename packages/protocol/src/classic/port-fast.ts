import { chartOver } from '@stplab/chart';
import { note, type Port } from './variables.ts';

/** Cisco's PortFast. `DOWN` leaves `operEdge` alone, because it decides whether losing the port is a topology change. */
export const portFast = chartOver<Port>()(
  {
    guards: {
      portEnabled: (port) => port.enabled,
      portDisabled: (port) => !port.enabled,
      heardBpdu: (port) => port.heardBpdu,
      configuredAndNoBpduHeard: (port) => port.config.edge === true && !port.heardBpdu,
      notConfigured: (port) => port.config.edge !== true,
    },
    actions: {
      forgetBpdus: (port) => (port.heardBpdu = false),
      setOperEdge: (port) => (port.operEdge = true),
      clearOperEdge: (port) => (port.operEdge = false),
      noteEdgeLost: (port) => note(port, 'edge-lost'),
    },
  },
  {
    id: 'portfast',
    title: 'PortFast',
    initial: 'DOWN',
    states: {
      DOWN: { entry: 'forgetBpdus', always: { guard: 'portEnabled', target: 'NOT_EDGE' } },
      NOT_EDGE: {
        entry: 'clearOperEdge',
        always: [
          { guard: 'portDisabled', target: 'DOWN' },
          { guard: 'configuredAndNoBpduHeard', target: 'EDGE' },
        ],
      },
      EDGE: {
        entry: 'setOperEdge',
        always: [
          { guard: 'portDisabled', target: 'DOWN' },
          { guard: 'heardBpdu', target: 'NOT_EDGE', actions: 'noteEdgeLost' },
          { guard: 'notConfigured', target: 'NOT_EDGE' },
        ],
      },
    },
  },
);
