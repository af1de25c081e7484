import { type LabView, type ProbeSpan, VIEW_HISTORY_MS } from '@stplab/measure/model';
import { useEffect, useState } from 'preact/hooks';
import { POLL_MS, type ApiRoutes } from '../../live/api.ts';
import { Scene } from '../model/scene.ts';
import { ask, ApiError, repeat } from './api.ts';

const STALE_AFTER_MS = 2000;
const STEPS_KEPT = 50;
const UNAUTHORIZED = 401;

type Answer = ApiRoutes['view']['reply'];

/** All that the page knows of the lab. The scene changes in place, and `version` with it. */
export interface Known extends Omit<Answer, 'start' | 'events'>, Omit<NonNullable<Answer['start']>, 'plan'> {
  scene: Scene;
  version: number;
}

export type Connection = { state: 'live' | 'ended' | 'replaced' } | { state: 'stale'; ageS: number };

/** Follows the lab, through any number of lost connections. */
export function useFeed(): { known: Known | null; connection: Connection } {
  const [known, setKnown] = useState<Known | null>(null);
  const [connection, setConnection] = useState<Connection>({ state: 'live' });

  useEffect(() => {
    let latest: Known | null = null;
    let heardMs = Date.now();
    const clock = setInterval(() => {
      const ageMs = Date.now() - heardMs;
      if (ageMs > STALE_AFTER_MS) setConnection({ state: 'stale', ageS: Math.floor(ageMs / 1000) });
    }, 500);
    const stop = (): void => {
      clearInterval(clock);
      stopAsking();
    };
    const end = (state: 'ended' | 'replaced'): void => {
      stop();
      setConnection({ state });
    };
    const stopAsking = repeat(POLL_MS, async () => {
      const answer = await ask('view', latest?.cursor ?? null).catch((error: unknown) => {
        if (error instanceof ApiError && error.status === UNAUTHORIZED) end('replaced');
      });
      if (!answer) return;
      heardMs = Date.now();
      latest = merged(latest, answer);
      setKnown(latest);
      if (answer.hasEnded) end('ended');
      else setConnection({ state: 'live' });
    });
    return stop;
  }, []);

  return { known, connection };
}

function merged(before: Known | null, { start, events, ...answer }: Answer): Known | null {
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
