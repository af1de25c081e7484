import {
  type Distribution,
  formatConvergence,
  formatMs,
  formatStepOutage,
  pluralize,
  stepTitle,
} from '@stplab/measure/model';
import type { JSX } from 'preact';
import type { RepeatedStep, Study } from '../../report/data.ts';
import { StepExplanation, VerdictBadge } from '../panels/step.tsx';
import { Histogram, LogScalePlot, type LogScaleRow } from '../plots/distributions.tsx';
import { ReplayLink, StepTable } from './step-table.tsx';
import type { StudyProps } from './study-props.ts';
import { Sweep } from './sweep.tsx';

/**
 * The part of the report that depends on the command: the repeats of a run, a comparison of protocols, a sweep of every
 * single fault, or the problems that `chaos` found.
 */
export function StudyView({ study, replayOpener }: StudyProps<Study['kind']>): JSX.Element | null {
  if (study.kind === 'repeats') return <Repeats study={study} replayOpener={replayOpener} />;
  if (study.kind === 'compare') return <Comparison study={study} replayOpener={replayOpener} />;
  if (study.kind === 'sweep') return <Sweep study={study} replayOpener={replayOpener} />;
  return study.kind === 'chaos' ? <Chaos study={study} replayOpener={replayOpener} /> : null;
}

function Repeats({ study: { steps }, replayOpener }: StudyProps<'repeats'>): JSX.Element {
  return (
    <section class="card" aria-label="Repeats">
      <h2>{pluralize(steps[0]?.runs ?? 0, 'repeat')}</h2>
      <div class="panels">
        {steps.map((repeatedStep) => {
          const { outage, convergence, histogram, failed, runs, step } = repeatedStep;
          const [name, distribution] = outage ? ['Outage', outage] : ['Convergence', convergence];
          return (
            <article aria-label={stepTitle(step)}>
              <header>
                <h3>{stepTitle(step)}</h3>
                <VerdictBadge ok={failed === 0}>{failed === 0 ? 'ok' : `${failed} of ${runs} failed`}</VerdictBadge>
              </header>
              {distribution && (
                <>
                  <Histogram
                    label={`${name} of ${stepTitle(step)}`}
                    bins={histogram}
                    medianMs={distribution.medianMs}
                  />
                  <p>
                    {name}: {describe(distribution)}
                  </p>
                </>
              )}
              <p class="muted">
                {problemsOf(repeatedStep)}{' '}
                <ReplayLink open={replayOpener(repeatedStep)}>{`The worst was run ${step.run}.`}</ReplayLink>
              </p>
            </article>
          );
        })}
      </div>
    </section>
  );
}

function describe({ minMs, medianMs, medianIntervalMs, p95Ms, p99Ms, maxMs }: Distribution): string {
  const interval = medianIntervalMs ? ` (95% interval ${medianIntervalMs.map(formatMs).join(' to ')})` : '';
  const others = Object.entries({ min: minMs, p95: p95Ms, p99: p99Ms, max: maxMs }).flatMap(([name, ms]) =>
    ms === undefined ? [] : `${name} ${formatMs(ms)}`,
  );
  return `median ${formatMs(medianMs)}${interval}; ${others.join(', ')}.`;
}

function problemsOf({ runs, looped, unrecovered }: RepeatedStep): string {
  const problems = [
    looped > 0 && `${looped} of ${runs} looped.`,
    unrecovered > 0 && `In ${unrecovered} of ${runs} the probes did not recover.`,
  ];
  return problems.filter(Boolean).join(' ');
}

function Comparison({ study: { protocols }, replayOpener }: StudyProps<'compare'>): JSX.Element {
  const longestStepList = protocols.map(({ steps }) => steps).sort((one, other) => other.length - one.length)[0] ?? [];
  const figureOf = ({ step, outage, convergence }: RepeatedStep): Distribution | null =>
    step.probes.length > 0 ? outage : convergence;
  const wordsOf = ({ step }: RepeatedStep): string =>
    step.probes.length > 0 ? formatStepOutage(step) : formatConvergence(step);
  const cellOf = (repeatedStep: RepeatedStep): string => {
    const medianMs = repeatedStep.runs > 1 ? figureOf(repeatedStep)?.medianMs : undefined;
    return `${repeatedStep.failed > 0 ? '✕ ' : ''}${medianMs === undefined ? wordsOf(repeatedStep) : formatMs(medianMs)}`;
  };
  const axisMaxMs = Math.max(0, ...protocols.flatMap(({ steps }) => steps.map((step) => figureOf(step)?.maxMs ?? 0)));
  const [{ runs = 1, step: boot = undefined } = {}] = longestStepList;
  const figure = boot?.probes.length ? 'Outage' : 'Convergence';
  return (
    <section class="card" aria-label="Comparison">
      <h2>{runs > 1 ? `Median ${figure.toLowerCase()}` : figure} by protocol</h2>
      <table class="matrix">
        <thead>
          <tr>
            <th>Step</th>
            {protocols.map(({ protocol }) => (
              <th class="number">{protocol}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {longestStepList.map((title, index) => (
            <tr>
              <th scope="row">{stepTitle(title)}</th>
              {protocols.map(({ steps }) => (
                <td class="number">{steps[index] && cellOf(steps[index])}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <p class="muted">
        The scale of the plots is logarithmic.
        {runs > 1 &&
          ` A dot is the median of ${runs} runs, and a bar is their range. The explanation is for the worst run.`}
      </p>
      {longestStepList.map((title, index) => {
        const protocolSteps = protocols.flatMap(({ protocol, steps }) =>
          steps[index] ? { protocol, ...steps[index] } : [],
        );
        const rows = protocolSteps.map((each): LogScaleRow => {
          return { name: each.protocol, figure: figureOf(each), fallbackText: wordsOf(each), isBad: each.failed > 0 };
        });
        return (
          <article class="compared" aria-label={stepTitle(title)}>
            <div>
              <h3>{stepTitle(title)}</h3>
              <LogScalePlot label={`${figure} of ${stepTitle(title)}`} rows={rows} axisMaxMs={axisMaxMs} />
            </div>
            <table>
              <tbody>
                {protocolSteps.map((each) => (
                  <tr>
                    <th scope="row">
                      <ReplayLink open={replayOpener(each)}>{each.protocol}</ReplayLink>
                    </th>
                    <td class="why">
                      <StepExplanation step={each.step} />
                      {runs > 1 && problemsOf(each)}
                    </td>
                  </tr>
                ))}
              </tbody>
            </table>
          </article>
        );
      })}
    </section>
  );
}

function Chaos({ study: { runs, faults, findings } }: StudyProps<'chaos'>): JSX.Element {
  return (
    <>
      <p class="muted">The sequences were drawn from these faults: {faults.join(', ')}.</p>
      {findings.map(({ kind, cause, message, sequences, scenario, step, seed, labFile, file, confirmed }, index) => (
        <section class="card" aria-label={`Finding ${index + 1}`}>
          <h2>
            Finding {index + 1}: {kind} <span class="tag">{cause ?? 'no known cause'}</span>
          </h2>
          <p>{message}</p>
          <p class="muted">
            In {sequences} of {pluralize(runs, 'sequence')}.
            {confirmed !== undefined && ` It ${confirmed ? 'recurred' : 'did not recur'} on real processes.`}
          </p>
          <ol>
            {['boot', ...scenario].map((text) => (
              <li>{text}</li>
            ))}
          </ol>
          <StepTable steps={[step]} replayOpener={() => null} />
          <details>
            <summary>The lab file that reproduces it</summary>
            <pre>
              stplab run {file ?? 'LAB'} --runtime sim --seed {seed}
            </pre>
            <pre>{labFile}</pre>
          </details>
        </section>
      ))}
    </>
  );
}
