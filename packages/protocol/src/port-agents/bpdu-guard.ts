import { chartOver } from '@stplab/chart/model';
import { type AgentVariables, definePortAgent } from './port-agent.ts';

const chart = chartOver<AgentVariables<boolean>, { type: 'bpdu' }>()(
  {
    guards: { '!up': ({ up }) => !up },
    actions: {
      errDisable: (agent) => (agent.blocked = true),
      clearErrDisable: (agent) => (agent.blocked = false),
    },
  },
  {
    id: 'bpdu-guard',
    title: 'BPDU guard',
    terms: {
      up: 'The port has carrier, and is neither shut down nor taken out of use by another agent.',
    },
    initial: 'WATCHING',
    states: {
      WATCHING: { on: { bpdu: 'ERR_DISABLED' } },
      ERR_DISABLED: { entry: 'errDisable', exit: 'clearErrDisable', always: { guard: '!up', target: 'WATCHING' } },
    },
  },
);

/** Err-disables a port when a BPDU arrives on it, until the port loses carrier or is shut down. */
export const bpduGuard = definePortAgent({
  blockedBy: 'bpdu-guard',
  wording: { name: 'BPDU guard', cause: 'a BPDU arrived' },
  scope: 'port',
  blocking: 'err-disable',
  keys: { 'bpdu-guard': { value: { type: 'flag' }, on: ['port', 'bridge'] } },
  settings: { type: 'flag' },
  // `bpdu-guard` on the bridge covers only its edge ports. On the other ports this returns false rather than undefined,
  // because stored runs have `bpduGuard: false` there.
  configure: ({ port, bridge }, { edge }) => port['bpdu-guard'] ?? (edge === true && bridge['bpdu-guard'] === true),
  mayBlock: ({ hearsBpdus }) => hearsBpdus,
  charts: [chart],
  variables: () => ({}),
  receive(agent, frame, raise) {
    if (!agent.acceptsBpdu(frame)) return 'pass';
    raise({ type: 'bpdu' });
    return 'claim';
  },
});
