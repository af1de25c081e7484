import { chartOver, sharedVariables } from '@stplab/chart';

export interface Administration {
  carrier: boolean;
  shutdown: boolean;
  enabled: boolean;
  errDisabled: boolean;
}

const share = sharedVariables<Administration>();

export function createAdministration(shutdown: boolean): Administration {
  return share({ carrier: false, shutdown, enabled: false, errDisabled: false });
}

/** Whether a port takes part in any tree: carrier, the administrator's shutdown, and BPDU guard. */
export const portAdministration = chartOver<Administration, { type: 'guarded-bpdu' }>()(
  {
    guards: {
      carrierAndNoShutdown: (port) => port.carrier && !port.shutdown,
      noCarrierOrShutdown: (port) => !port.carrier || port.shutdown,
    },
    actions: {
      enable: (port) => (port.enabled = true),
      disable: (port) => (port.enabled = false),
      setErrDisabled: (port) => (port.errDisabled = true),
      clearErrDisabled: (port) => (port.errDisabled = false),
    },
  },
  {
    id: 'port-administration',
    title: 'Shutdown and BPDU guard',
    initial: 'DOWN',
    states: {
      DOWN: { always: { guard: 'carrierAndNoShutdown', target: 'UP' } },
      UP: {
        entry: 'enable',
        exit: 'disable',
        always: { guard: 'noCarrierOrShutdown', target: 'DOWN' },
        on: { 'guarded-bpdu': 'ERR_DISABLED' },
      },
      ERR_DISABLED: {
        entry: 'setErrDisabled',
        exit: 'clearErrDisabled',
        always: { guard: 'noCarrierOrShutdown', target: 'DOWN' },
      },
    },
  },
);
