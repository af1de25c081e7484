import { cutOffText, formatConvergence, pluralize, stepTitle, sweptOutcomeText } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { VerdictBadge } from '../panels/step.tsx';
import { LogScalePlot, type LogScaleRow } from '../plots/distributions.tsx';
import { StepTable } from './step-table.tsx';
import type { StudyProps } from './study-props.ts';

const FAULTS_PLOTTED = 30;

type Fault = StudyProps<'sweep'>['study']['faults'][number];

/** Shows the results of `stplab sweep`, which applies each single fault in turn. */
export function Sweep({ study: { faults }, replayOpener }: StudyProps<'sweep'>): JSX.Element {
  const hasProbes = faults.some(({ step }) => step.probes.length > 0);
  const figure = hasProbes ? 'Outage' : 'Convergence time';
  const rows = faults.slice(0, FAULTS_PLOTTED).map(hasProbes ? outageRow : convergenceRow);
  const byStep = new Map(faults.map((fault) => [fault.step, fault]));
  return (
    <section class="card" aria-label="Sweep">
      <h2>{pluralize(faults.length, 'fault')}, worst first</h2>
      {!hasProbes && faults.length > 0 && (
        <p>
          No outage was measured, because the lab has no probes. <code>stplab assess</code> finds who is out and for how
          long without them.
        </p>
      )}
      {rows.some((row) => row.figure) && (
        <>
          <p class="muted">
            The {figure.toLowerCase()} of {faults.length > rows.length ? `the worst ${rows.length}` : 'each'}, on a
            logarithmic scale.
          </p>
          <LogScalePlot
            label={`${figure} by fault`}
            rows={rows}
            axisMaxMs={Math.max(0, ...rows.map((row) => row.figure?.maxMs ?? 0))}
          />
        </>
      )}
      <StepTable
        steps={[...byStep.keys()]}
        replayOpener={(step) => replayOpener({ step, folder: byStep.get(step)?.folder ?? null })}
        verdictOf={(step) => <Outcome fault={byStep.get(step)} />}
      />
    </section>
  );
}

function Outcome({ fault }: { fault: Fault | undefined }): JSX.Element | null {
  if (!fault) return null;
  const { outcome, step, cutOff } = fault;
  const text = sweptOutcomeText(outcome, step);
  return (
    <>
      {outcome === 'partitioned' ? (
        <span class="verdict warning">▲ {text}</span>
      ) : (
        <VerdictBadge ok={outcome === 'recovered'}>{text}</VerdictBadge>
      )}
      {cutOff && <p class="muted">Cut off: {cutOffText(cutOff)}</p>}
    </>
  );
}

function outageRow({ step, outcome, outageMs, outages }: Fault): LogScaleRow {
  const figure = outcome === 'recovered' ? (outages ?? singleValueFigure(outageMs)) : null;
  return {
    name: stepTitle(step),
    figure,
    fallbackText: sweptOutcomeText(outcome, step),
    isBad: outcome !== 'recovered',
  };
}

function convergenceRow({ step, outcome }: Fault): LogScaleRow {
  const figure = singleValueFigure(step.convergenceMs);
  return { name: stepTitle(step), figure, fallbackText: formatConvergence(step), isBad: outcome !== 'recovered' };
}

function singleValueFigure(ms: number | null): LogScaleRow['figure'] {
  return ms === null ? null : { minMs: ms, medianMs: ms, maxMs: ms };
}
