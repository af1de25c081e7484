import { type LabView, type ProbeSpan, VIEW_HISTORY_MS } from '@stplab/measure/model';
import { useEffect, useState } from 'preact/hooks';
import { POLL_MS, type ApiRoutes } from '../../live/api.ts';
import { Scene } from '../model/scene.ts';
import { ask, ApiError, repeat } from './api.ts';

const STALE_AFTER_MS = 2000;
const STEPS_KEPT = 50;
const UNAUTHORIZED = 401;

type Answer = ApiRoutes['view']['reply'];

/**
 * Everything that the page knows about the lab. The scene is changed in place, and `version` goes up when it changes.
 */
export interface LiveState extends Omit<Answer, 'start' | 'events'>, Omit<NonNullable<Answer['start']>, 'plan'> {
  scene: Scene;
  version: number;
}

/** The page's connection to the lab. `replaced` means that another lab now answers at the same address. */
export type Connection = { state: 'live' | 'ended' | 'replaced' } | { state: 'stale'; ageS: number };

/** Polls the server for changes to the lab, and keeps trying whenever the connection is lost. */
export function useFeed(): { live: LiveState | null; connection: Connection } {
  const [live, setKnown] = useState<LiveState | null>(null);
  const [connection, setConnection] = useState<Connection>({ state: 'live' });

  useEffect(() => {
    let latest: LiveState | null = null;
    let lastReplyMs = Date.now();
    const clock = setInterval(() => {
      const ageMs = Date.now() - lastReplyMs;
      if (ageMs > STALE_AFTER_MS) setConnection({ state: 'stale', ageS: Math.floor(ageMs / 1000) });
    }, 500);
    const stop = (): void => {
      clearInterval(clock);
      stopPolling();
    };
    const end = (state: 'ended' | 'replaced'): void => {
      stop();
      setConnection({ state });
    };
    const stopPolling = repeat(POLL_MS, async () => {
      const answer = await ask('view', latest?.cursor ?? null).catch((error: unknown) => {
        if (error instanceof ApiError && error.status === UNAUTHORIZED) end('replaced');
      });
      if (!answer) return;
      lastReplyMs = Date.now();
      latest = applyReply(latest, answer);
      setKnown(latest);
      if (answer.hasEnded) end('ended');
      else setConnection({ state: 'live' });
    });
    return stop;
  }, []);

  return { live, connection };
}

/** Applies one reply from the server to the previous state. A reply with `start` replaces that state. */
function applyReply(before: LiveState | null, { start, events, ...answer }: Answer): LiveState | null {
  const base = start
    ? { ...start, scene: new Scene(start.plan), version: 0, faults: [], spans: [], steps: [] }
    : before;
  if (!base) return null;
  const { scene } = base;
  for (const event of events) scene.follow(event);
  scene.faults = new Map(answer.faults);
  const hasChanged = events.length > 0 || JSON.stringify(answer.faults) !== JSON.stringify(base.faults);
  const isRecent = ({ lastMs }: ProbeSpan): boolean => lastMs > answer.nowMs - VIEW_HISTORY_MS;
  const steps = new Map<number, LabView['steps'][number]>(
    [...base.steps, ...answer.steps].map((step) => [step.startMs, step]),
  );
  return {
    ...base,
    ...answer,
    version: base.version + Number(hasChanged),
    spans: [...base.spans, ...answer.spans].filter(isRecent),
    steps: [...steps.values()].slice(-STEPS_KEPT),
  };
}
