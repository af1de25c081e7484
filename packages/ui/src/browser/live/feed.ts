import { type LabView, type ProbeSpan, VIEW_HISTORY_MS } from '@stplab/measure/model';
import { useEffect, useState } from 'preact/hooks';
import { POLL_MS, type ApiRoutes } from '../../live/api.ts';
import { LabState } from '../model/lab-state.ts';
import { ask, ApiError, repeat } from './api.ts';

const STALE_AFTER_MS = 2000;
const STEPS_KEPT = 50;
const UNAUTHORIZED = 401;

type ViewReply = ApiRoutes['view']['reply'];

/**
 * Everything that the page knows about the lab. `labState` is changed in place, and `version` goes up when it changes.
 */
export interface LiveState extends Omit<ViewReply, 'start' | 'events'>, Omit<NonNullable<ViewReply['start']>, 'plan'> {
  labState: LabState;
  version: number;
}

/** The page's connection to the lab. `replaced` means that another lab now answers at the same address. */
export type Connection = { state: 'live' | 'ended' | 'replaced' } | { state: 'stale'; ageS: number };

/** Polls the server for changes to the lab, and keeps trying whenever the connection is lost. */
export function useFeed(): { live: LiveState | null; connection: Connection } {
  const [live, setLive] = useState<LiveState | null>(null);
  const [connection, setConnection] = useState<Connection>({ state: 'live' });

  useEffect(() => {
    let latest: LiveState | null = null;
    let lastReplyMs = Date.now();
    const staleCheckTimer = setInterval(() => {
      const ageMs = Date.now() - lastReplyMs;
      if (ageMs > STALE_AFTER_MS) setConnection({ state: 'stale', ageS: Math.floor(ageMs / 1000) });
    }, 500);
    const stop = (): void => {
      clearInterval(staleCheckTimer);
      stopPolling();
    };
    const end = (state: 'ended' | 'replaced'): void => {
      stop();
      setConnection({ state });
    };
    const stopPolling = repeat(POLL_MS, async () => {
      const reply = await ask('view', latest?.cursor ?? null).catch((error: unknown) => {
        if (error instanceof ApiError && error.status === UNAUTHORIZED) end('replaced');
      });
      if (!reply) return;
      lastReplyMs = Date.now();
      latest = applyReply(latest, reply);
      setLive(latest);
      if (reply.hasEnded) end('ended');
      else setConnection({ state: 'live' });
    });
    return stop;
  }, []);

  return { live, connection };
}

/**
 * Applies one reply from the server to the previous state. A reply with `start` describes the lab from the beginning,
 * so it replaces that state. `spans` are runs of probe packets that had the same outcome.
 */
function applyReply(before: LiveState | null, { start, events, ...reply }: ViewReply): LiveState | null {
  const base = start
    ? { ...start, labState: new LabState(start.plan), version: 0, faults: [], spans: [], steps: [] }
    : before;
  if (!base) return null;
  const { labState } = base;
  for (const event of events) labState.follow(event);
  labState.faults = new Map(reply.faults);
  const hasChanged = events.length > 0 || JSON.stringify(reply.faults) !== JSON.stringify(base.faults);
  const isRecent = ({ lastMs }: ProbeSpan): boolean => lastMs > reply.nowMs - VIEW_HISTORY_MS;
  const steps = new Map<number, LabView['steps'][number]>(
    [...base.steps, ...reply.steps].map((step) => [step.startMs, step]),
  );
  return {
    ...base,
    ...reply,
    version: base.version + Number(hasChanged),
    spans: [...base.spans, ...reply.spans].filter(isRecent),
    steps: [...steps.values()].slice(-STEPS_KEPT),
  };
}
