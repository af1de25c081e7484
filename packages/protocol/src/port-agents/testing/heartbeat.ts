import { chartOver, type Countdown } from '@stplab/chart/model';
import { blankFrame, destinationOf } from '@stplab/wire';
import { type AgentVariables, definePortAgent } from '../port-agent.ts';

const ADDRESS = 0x030000000001;
const EXPERIMENTAL_ETHER_TYPE = 0x88b5;

interface Heartbeat extends AgentVariables<number> {
  sendTimer: Countdown;
  silenceTimer: Countdown;
}

const chart = chartOver<Heartbeat, { type: 'heartbeat' }>()(
  {
    guards: {
      up: ({ up }) => up,
      '!up': ({ up }) => !up,
      sendTimerExpired: ({ sendTimer }) => !sendTimer.running,
      silenceTimerExpired: ({ silenceTimer }) => !silenceTimer.running,
    },
    actions: {
      sendHeartbeat: (agent) => {
        agent.send(blankFrame(ADDRESS, agent.port.mac, EXPERIMENTAL_ETHER_TYPE, 46));
        agent.sendTimer.start(agent.settings * 1000);
      },
      startSilenceTimer: (agent) => agent.silenceTimer.start(3 * agent.settings * 1000),
      suspend: (agent) => (agent.blocked = true),
      resume: (agent) => (agent.blocked = false),
    },
  },
  {
    id: 'heartbeat',
    title: 'Heartbeat',
    initial: 'DOWN',
    states: {
      DOWN: { always: { guard: 'up', target: 'ALIVE' } },
      ALIVE: {
        entry: 'startSilenceTimer',
        on: { heartbeat: { actions: 'startSilenceTimer' } },
        always: [
          { guard: '!up', target: 'DOWN' },
          { guard: 'silenceTimerExpired', target: 'SILENT' },
          { guard: 'sendTimerExpired', actions: 'sendHeartbeat' },
        ],
      },
      SILENT: {
        entry: 'suspend',
        exit: 'resume',
        on: { heartbeat: 'ALIVE' },
        always: [
          { guard: '!up', target: 'DOWN' },
          { guard: 'sendTimerExpired', actions: 'sendHeartbeat' },
        ],
      },
    },
  },
);

/** Sends a heartbeat at an interval, and suspends a cable on which none has arrived for three intervals. */
export const heartbeat = definePortAgent({
  blockedBy: 'heartbeat',
  wording: { name: 'the heartbeat check', cause: "the neighbour's heartbeats stopped" },
  scope: 'cable',
  blocking: 'suspend',
  keys: { heartbeat: { value: { type: 'seconds', min: 1, max: 60 }, on: ['port', 'link', 'bridge'] } },
  settings: { type: 'seconds', min: 1, max: 60 },
  configure: ({ port, bridge }, { facesHost }) => port.heartbeat ?? (facesHost ? undefined : bridge.heartbeat),
  mayBlock: ({ labHasFaults }) => labHasFaults,
  charts: [chart],
  variables: (newTimer) => ({ sendTimer: newTimer(), silenceTimer: newTimer() }),
  receive(_agent, frame, raise) {
    if (destinationOf(frame) !== ADDRESS) return 'pass';
    raise({ type: 'heartbeat' });
    return 'claim';
  },
});
