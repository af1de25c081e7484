import { formatConvergence, formatStepOutage, type StepSummary, stepTitle } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { StepExplanation, VerdictBadge } from '../panels/step.tsx';

const ROWS_AT_FIRST = 15;

interface Props<Step> {
  steps: Step[];
  current?: Step;
  /** Returns a function that opens the step's replay, or null if the report has no replay of that step. */
  replayOpener(step: Step): (() => void) | null;
  verdictOf?(step: Step): JSX.Element;
}

export function StepTable<Step extends StepSummary>({
  steps,
  current,
  replayOpener,
  verdictOf,
}: Props<Step>): JSX.Element {
  const [showsAll, setShowsAll] = useState(false);
  const shown = steps.filter((step, index) => showsAll || index < ROWS_AT_FIRST || !step.ok);
  return (
    <>
      <table class="steps">
        <thead>
          <tr>
            <th>Step</th>
            <th>Verdict</th>
            <th class="number">Outage</th>
            <th class="number">Convergence</th>
            <th class="number">Loops</th>
            <th>Why</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((step) => (
            <tr class={step === current ? 'current' : ''}>
              <th scope="row">
                <ReplayLink open={replayOpener(step)}>{stepTitle(step)}</ReplayLink>
              </th>
              <td>{verdictOf?.(step) ?? <VerdictBadge ok={step.ok} />}</td>
              <td class="number">
                <b>{formatStepOutage(step)}</b>
              </td>
              <td class="number">{formatConvergence(step)}</td>
              <td class="number">{step.loops}</td>
              <td class="why">
                <StepExplanation step={step} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {shown.length < steps.length && <button onClick={() => setShowsAll(true)}>Show all {steps.length}</button>}
    </>
  );
}

export function ReplayLink({ open, children }: { open: (() => void) | null; children: string }): JSX.Element {
  if (!open) return <>{children}</>;
  return (
    <button class="link" title="Replay it" onClick={open}>
      {children}
    </button>
  );
}
