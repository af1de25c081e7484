import { chartOver, type Countdown } from '@stplab/chart/model';
import { BROADCAST, destinationOf } from '@stplab/wire';
import { type AgentVariables, definePortAgent } from '../port-agent.ts';

interface FrameLimit extends AgentVariables<{ broadcasts: number; recoveryS: number }> {
  broadcasts: number;
  recoveryTimer: Countdown;
}

const chart = chartOver<FrameLimit, { type: 'over-limit' }>()(
  {
    guards: { '!up || recoveryTimerExpired': ({ up, recoveryTimer }) => !up || !recoveryTimer.running },
    actions: {
      errDisable: (agent) => {
        agent.blocked = true;
        agent.recoveryTimer.start(agent.settings.recoveryS * 1000);
      },
      recover: (agent) => {
        agent.blocked = false;
        agent.broadcasts = 0;
      },
    },
  },
  {
    id: 'frame-limit',
    title: 'Frame limit',
    initial: 'COUNTING',
    states: {
      COUNTING: { on: { 'over-limit': 'ERR_DISABLED' } },
      ERR_DISABLED: {
        entry: 'errDisable',
        exit: 'recover',
        always: { guard: '!up || recoveryTimerExpired', target: 'COUNTING' },
      },
    },
  },
);

const broadcasts = { type: 'whole', min: 0, max: 1000 } as const;
const seconds = { type: 'seconds', min: 1, max: 300 } as const;

/**
 * A port agent for tests. It counts broadcasts outside its chart, err-disables a cable past a limit, and recovers by
 * itself.
 */
export const frameLimit = definePortAgent({
  blockedBy: 'frame-limit',
  wording: { name: 'the frame limit', cause: 'too many broadcasts arrived' },
  scope: 'cable',
  blocking: 'err-disable',
  keys: { 'frame-limit': { value: { type: 'map', fields: { broadcasts, recovery: seconds } }, on: ['port'] } },
  settings: { type: 'map', fields: { broadcasts, recoveryS: seconds } },
  configure: ({ port: { 'frame-limit': limit } }) =>
    limit && { broadcasts: limit.broadcasts ?? 0, recoveryS: limit.recovery ?? 300 },
  mayBlock: () => true,
  charts: [chart],
  variables: (newTimer) => ({ broadcasts: 0, recoveryTimer: newTimer() }),
  receive(agent, frame, raise) {
    if (destinationOf(frame) !== BROADCAST || ++agent.broadcasts <= agent.settings.broadcasts) return 'pass';
    raise({ type: 'over-limit' });
    return 'claim';
  },
});
