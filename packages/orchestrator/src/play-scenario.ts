import { Random } from '@stplab/clock';
import { EnvironmentError } from '@stplab/errors';
import { labTimes } from '@stplab/measure';
import type { Lab } from '@stplab/topology';
import type { SessionStep } from './active-step.ts';
import { PAUSE_MS, type Session } from './session.ts';

/** If two faults are closer together than this, the pause around the first could delay the second. */
const MIN_GAP_FOR_PAUSE_MS = 10 * PAUSE_MS;

/**
 * Launches the lab, and plays the boot and every step. If the run is stopped or fails, the steps that had ended are
 * still measured.
 */
export async function playScenario(session: Session, lab: Lab, seed: number, signal?: AbortSignal): Promise<void> {
  const stop = new AbortController();
  const interrupt = (): void => stop.abort();
  signal?.addEventListener('abort', interrupt);
  session.on('unexpectedNodeEvent', (event) => {
    const what = event.kind === 'died' ? event.reason : 'stopped answering';
    stop.abort(new EnvironmentError(`${event.node} ${what}`));
  });
  try {
    const stopped = new Promise((resolve) => stop.signal.addEventListener('abort', resolve));
    await Promise.race([session.launch(), stopped]);
    await playSteps(session, lab, new Random(seed).fork('phases'), stop.signal);
  } finally {
    signal?.removeEventListener('abort', interrupt);
  }
  const failure: unknown = stop.signal.reason;
  if (failure instanceof EnvironmentError) session.abandonStep();
  await session.finish();
  if (stop.signal.reason instanceof EnvironmentError) throw stop.signal.reason;
}

async function playSteps(session: Session, lab: Lab, random: Random, stop: AbortSignal): Promise<void> {
  const followsTooSoon = (index: number): boolean => (lab.scenario[index]?.afterMs ?? Infinity) < MIN_GAP_FOR_PAUSE_MS;
  const scenario = lab.scenario.map((step, index) => ({
    ...step,
    skipsPause: followsTooSoon(index) || followsTooSoon(index + 1),
  }));
  const steps: SessionStep[] = [{ action: null, expect: lab.expect }, ...scenario];
  for (const [index, step] of steps.entries()) {
    if (stop.aborted) return;
    const { window } = await session.begin(step);
    const next = steps[index + 1];
    if (next?.afterMs !== undefined) {
      await session.observeUntilFault(next, window.startMs + next.afterMs, stop);
      continue;
    }
    // Wait a random part of a hello time, so that the next fault does not always come at the same point between BPDUs.
    const phaseMs = random.fraction() * labTimes(session.conditions.lab).helloMs;
    await session.settle(stop, phaseMs);
    if (next) await session.observeUntil(session.labNodes.nowMs + phaseMs, stop);
  }
}
