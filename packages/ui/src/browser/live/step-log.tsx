import { formatConvergence, formatStepOutage, formatMs, type LabView, stepTitle } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { ProbeTable, StepExplanation, VerdictBadge } from '../panels/step.tsx';
import { probeBars, probeName } from '../plots/lanes.ts';
import type { LiveState } from './feed.ts';

type Step = LabView['steps'][number];
type MeasuredStep = Extract<Step, { ok: boolean }>;

/** The list of steps (the boot, faults and repairs) and their measurements, with the newest step first. */
export function StepLog({ live }: { live: LiveState }): JSX.Element {
  const { steps } = live;
  const latestMeasured = steps.findLast(isMeasured);
  return (
    <section class="step-log" aria-label="Steps" aria-live="polite">
      {steps.toReversed().map((step) => (
        <article key={step.startMs} aria-label={stepTitle(step)}>
          <header>
            <h3>{stepTitle(step)}</h3>
            {isMeasured(step) && <VerdictBadge ok={step.ok} />}
          </header>
          {isMeasured(step) ? (
            <StepMeasurements step={step} isOpen={step === latestMeasured} />
          ) : (
            <div aria-live="off">
              <LossSoFar step={step} live={live} />
              <p class="muted">{progressOf(step, live)}</p>
            </div>
          )}
        </article>
      ))}
    </section>
  );
}

function isMeasured(step: Step): step is MeasuredStep {
  return 'ok' in step;
}

/**
 * Says what a step is waiting for. `settling` describes the running step, and `obstacle` is why it has not converged.
 */
function progressOf(step: Step, { steps, settling, nowMs, hasEnded }: LiveState): string {
  if (hasEnded) return 'The lab ended before this step was measured.';
  if (!settling || step !== steps.at(-1)) return 'Waiting for the last probes…';
  const elapsed = `${Math.max(0, Math.floor((nowMs - step.startMs) / 1000))} s`;
  if (settling.obstacle !== null) return `Converging for ${elapsed}: ${settling.obstacle}`;
  return `Converged. The figures follow when the network is at rest (${elapsed}).`;
}

/**
 * Shows the longest outage so far in a step that has not been measured yet. Without this the user would wait a long
 * time, because under classic STP the topology change, and so the step, lasts for half a minute after traffic has
 * recovered.
 */
function LossSoFar({ step, live: { spans, steps, labState } }: { step: Step; live: LiveState }): JSX.Element | null {
  const endMs = (steps[steps.indexOf(step) + 1]?.startMs ?? Infinity) - step.startMs;
  const [longest] = probeBars(spans, (probe) => probe, step.startMs)
    .filter(({ fate, fromMs, toMs }) => fate === 'lost' && toMs > 0 && fromMs < endMs)
    .sort((one, other) => other.toMs - other.fromMs - (one.toMs - one.fromMs));
  const probe = longest && labState.plan.probes[longest.lane];
  if (!probe) return null;
  return (
    <p>
      {probeName(probe)} {longest.isWhole ? 'was down for' : 'has been down for more than'}{' '}
      <b>{formatMs(longest.toMs - longest.fromMs)}</b>
    </p>
  );
}

function StepMeasurements({ step, isOpen }: { step: MeasuredStep; isOpen: boolean }): JSX.Element {
  return (
    <details open={isOpen}>
      <summary>
        {step.probes.length > 0 && (
          <span>
            Outage <b>{formatStepOutage(step)}</b>
          </span>
        )}
        <span>
          Convergence <b>{formatConvergence(step)}</b>
        </span>
        {step.warnings.length > 0 && (
          <span class="warning" role="img" aria-label="with a warning">
            ▲
          </span>
        )}
      </summary>
      <StepExplanation step={step} />
      {step.warnings.map((warning) => (
        <p class="warning">▲ {warning.replace(`${stepTitle(step)}: `, '')}</p>
      ))}
      <ProbeTable step={step} />
    </details>
  );
}
