import {
  cutOffText,
  formatConvergence,
  formatMs,
  formatStepOutage,
  partitionsText,
  pluralize,
  type StepResult,
  stepTitle,
  type SweepResult,
  type SweptFault,
  sweptOutcomeText,
} from '@stplab/measure';
import type { Report } from '../produce-result.ts';
import { color, escapeControls } from './print.ts';
import { stepNotes } from './step-table.ts';
import { table } from './table.ts';
import { verdictOn } from './verdict.ts';

const SLOWEST_EXPLAINED = 3;
const MOST_FAILURES_EXPLAINED = 10;
const MOST_PARTITIONS_LISTED = 20;

export function sweepReport(result: SweepResult): Report {
  const { steps, faults } = result;
  if (faults.length === 0) return { sections: [], verdict: verdictOn(result, steps) };
  const hasProbes = steps.some(({ probes }) => probes.length > 0);
  const notes = stepsToExplain(result, hasProbes).flatMap((step) => stepNotes(step));
  return {
    sections: [faultTable(result, hasProbes), partitionTable(faults), notes.join('\n')],
    verdict: sweepVerdict(result, hasProbes),
  };
}

/** A partition fails nothing, and neither does a lab without probes, so the verdict speaks of both. */
function sweepVerdict(result: SweepResult, hasProbes: boolean): string {
  const caveats = [
    escapeControls(partitionsText(result.faults)),
    hasProbes ? '' : 'No outage was measured, because the lab has no probes: try `stplab assess`.',
  ].filter(Boolean);
  const verdict = result.ok && caveats.length > 0 ? 'No step failed.' : verdictOn(result, result.steps);
  return [verdict, ...caveats.map(color.yellow)].join(' ');
}

function faultTable({ steps, faults }: SweepResult, hasProbes: boolean): string {
  const repeated = faults.some(({ outages }) => outages);
  const restoreText = hasProbes ? formatStepOutage : formatConvergence;
  const rows = faults.flatMap((fault) => {
    const step = steps[fault.step];
    const restore = fault.restoreStep === null ? undefined : steps[fault.restoreStep];
    if (!step) return [];
    const median = fault.outages ? formatMs(fault.outages.medianMs) : '-';
    const outages = [outageText(fault, step), ...(repeated ? [median] : [])];
    const held = step.ok && (restore?.ok ?? true) ? color.green('ok') : color.red('FAILED');
    return [
      [
        escapeControls(stepTitle(fault)),
        sweptOutcomeText(fault.outcome, step),
        ...(hasProbes ? outages : []),
        formatConvergence(step),
        restore ? restoreText(restore) : '-',
        held,
      ],
    ];
  });
  const outageHeadings = repeated ? ['>Worst outage', '>Median'] : ['>Outage'];
  const figures = hasProbes
    ? [...outageHeadings, '>Convergence', '>Outage on restoring']
    : ['>Convergence', '>On restoring'];
  return table(['Fault', 'Outcome', ...figures, 'Result'], rows);
}

function partitionTable(faults: readonly SweptFault[]): string {
  const rows = faults.flatMap((fault) =>
    fault.cutOff ? [[stepTitle(fault), cutOffText(fault.cutOff)].map(escapeControls)] : [],
  );
  if (rows.length === 0) return '';
  const unlisted = rows.length - MOST_PARTITIONS_LISTED;
  const rest = unlisted > 0 ? `\nand ${pluralize(unlisted, 'more fault')}, in result.json` : '';
  return table(['Fault', 'Cut off'], rows.slice(0, MOST_PARTITIONS_LISTED)) + rest;
}

/** The time is of the probes that came back. */
function outageText({ outageMs }: SweptFault, { probes }: StepResult): string {
  if (outageMs === null) return '-';
  const lost = probes.filter(({ reachable }) => !reachable).length;
  return lost > 0 ? `${formatMs(outageMs)}, ${lost} of ${probes.length} cut off` : formatMs(outageMs);
}

function stepsToExplain({ steps, faults }: SweepResult, hasProbes: boolean): StepResult[] {
  const timeMs = ({ outageMs, step }: SweptFault): number => (hasProbes ? outageMs : steps[step]?.convergenceMs) ?? 0;
  const slowest = faults
    .filter((fault) => timeMs(fault) > 0)
    .sort((one, other) => timeMs(other) - timeMs(one))
    .slice(0, SLOWEST_EXPLAINED);
  const failed = steps.filter(({ ok }) => !ok).slice(0, MOST_FAILURES_EXPLAINED);
  return [...new Set([...failed, ...slowest.flatMap(({ step }) => steps[step] ?? [])])];
}
