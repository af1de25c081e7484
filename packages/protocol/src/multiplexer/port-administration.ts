import { chartOver, sharedVariables } from '@stplab/chart';
import type { AgentBlockedBy } from '../port-agents/table.ts';

export interface Administration {
  carrier: boolean;
  shutdown: boolean;
  /** Names the port agent (a per-port feature such as BPDU guard) that has taken the port out of use, if one has. */
  blockedByAgent: AgentBlockedBy | null;
  enabled: boolean;
}

const share = sharedVariables<Administration>();

export function createAdministration(shutdown: boolean): Administration {
  return share({ carrier: false, shutdown, blockedByAgent: null, enabled: false });
}

/** Decides whether a port takes part in the spanning trees at all. */
export const portAdministration = chartOver<Administration>()(
  {
    guards: {
      'carrier && !shutdown && !blockedByAgent': (port) => port.carrier && !port.shutdown && !port.blockedByAgent,
      '!carrier || shutdown || blockedByAgent': (port) => !port.carrier || port.shutdown || !!port.blockedByAgent,
    },
    actions: {
      enable: (port) => (port.enabled = true),
      disable: (port) => (port.enabled = false),
    },
  },
  {
    id: 'port-administration',
    title: 'Carrier and shutdown',
    terms: {
      blockedByAgent: 'Port agents have left the port with no usable cable.',
    },
    initial: 'DOWN',
    states: {
      DOWN: { always: { guard: 'carrier && !shutdown && !blockedByAgent', target: 'UP' } },
      UP: {
        entry: 'enable',
        exit: 'disable',
        always: { guard: '!carrier || shutdown || blockedByAgent', target: 'DOWN' },
      },
    },
  },
);
