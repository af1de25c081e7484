// This file formats what `stplab assess` prints. Each "fault" is one single failure that was tried, and a "guess" is an
// assumption that could change the answer. The worst faults are run again with probes (streams of pings), and a fault
// has a `correction` if the probes disagreed with its computed outage.
import {
  answerText,
  type AssessedFault,
  type AssessResult,
  failsAssessment,
  type FaultRow,
  faultRows,
  faultText,
  formatMs,
  harmText,
  measurementText,
  othersText,
  outageText,
  pluralize,
  stepTitle,
} from '@stplab/measure';
import { listed } from '@stplab/topology';
import type { Report } from '../produce-result.ts';
import { color, escapeControls } from './print.ts';
import { table } from './table.ts';

/** These limits make the headline and the table of failures fit on one screen. The HTML report lists everything. */
const MAX_ROWS = 5;
const MAX_GUESSES = 5;
const MAX_WARNINGS = 3;

const FAILURE_PHRASES: Partial<Record<AssessedFault['outcome'], string>> = {
  loop: 'with a permanent loop',
  'not-converged': 'after which the network never settles',
  crashed: 'whose run crashed',
};

export function assessReport(result: AssessResult): Report {
  const rows = faultRows(result.faults).filter(({ fault }) => isHarmful(fault));
  const shownRows = rows.slice(0, MAX_ROWS);
  const sections = [
    headline(result),
    rankingTable(shownRows, result.faultyAtRest === undefined),
    unlistedSummary(result, shownRows),
  ];
  return { sections, verdict: verdictOf(result), maxWarnings: MAX_WARNINGS };
}

function headline(result: AssessResult): string {
  const [worst] = result.faults;
  // A feature that is not modelled can invalidate the whole answer, so its note is sorted first and is never dropped.
  const sortPriority = (guess: string): number => Number(guess.includes('not modelled'));
  const guesses = [...(worst?.guesses ?? []), ...result.guesses]
    .filter((guess) => guess !== result.faultyAtRest)
    .sort((one, other) => sortPriority(other) - sortPriority(one));
  // `faultyAtRest` is set if the network loops, or never settles, even when nothing has failed.
  const explainsWorst = worst && isHarmful(worst) && result.faultyAtRest === undefined;
  const unprintedGuesses = guesses.length - MAX_GUESSES;
  const notes = [
    ...(explainsWorst ? [`Why: ${worst.why}.`, ...worst.measured.map(measurementText)] : []),
    ...(worst?.correction ? [worst.correction] : []),
  ];
  return [
    color.bold(escapeControls(answerText(result))),
    ...notes.map((note) => `  ${escapeControls(note)}`),
    ...guesses.slice(0, MAX_GUESSES).map((guess) => `  ${color.yellow('Note:')} ${escapeControls(guess)}`),
    ...(unprintedGuesses > 0 ? [`  The report has ${pluralize(unprintedGuesses, 'more note')}.`] : []),
  ].join('\n');
}

function rankingTable(rows: readonly FaultRow[], isWorstExplained: boolean): string {
  if (rows.length === 0) return '';
  const cells = rows.map(({ fault }) => [
    escapeControls(stepTitle(fault)),
    fault.users.toLocaleString('en-US'),
    outageCell(fault),
    ...(['sim', 'process'] as const).map((runtime) => probeOutageCell(fault, runtime)),
    fault.restoreOutageMs === null ? '-' : outageText(fault.restoreOutageMs),
  ]);
  const headings = ['Failure', '>Users', '>Outage', '>Probes (sim)', '>Probes (processes)', '>On repair'];
  const isUsed = (_cell: string, column: number): boolean => cells.some((row) => row[column] !== '');
  const [heading = '', ...lines] = table(
    headings.filter(isUsed),
    cells.map((row) => row.filter(isUsed)),
  ).split('\n');
  const worstGuesses = rows[0]?.fault.guesses ?? [];
  const entries = rows.flatMap((row, index) => {
    const { why, correction, guesses = [] } = row.fault;
    // Do not repeat the reason for the worst fault if the headline has already given it.
    const reason = [othersText(row), (index > 0 || !isWorstExplained) && why].filter(Boolean).join(': ');
    const notes = index === 0 ? [] : [correction, ...guesses.filter((guess) => !worstGuesses.includes(guess))];
    return [
      lines[index] ?? '',
      ...[reason, ...notes].flatMap((note) => (note ? color.dim(`  ${escapeControls(note)}`) : [])),
    ];
  });
  return [heading, ...entries].join('\n');
}

function outageCell({ outcome, outageMs, users, usersCutOff }: AssessedFault): string {
  if (outcome === 'loop') return color.red('permanent loop');
  if (outcome === 'crashed') return color.red('crashed');
  if (outcome === 'not-converged') return color.red('never settles');
  const time = outageText(outageMs ?? 0);
  if (usersCutOff === 0) return time;
  return usersCutOff === users ? color.red('cut off') : `${color.red(`${usersCutOff} cut off`)}, ${time}`;
}

function probeOutageCell({ measured }: AssessedFault, runtime: 'sim' | 'process'): string {
  const found = measured.find((each) => each.runtime === runtime);
  if (!found) return '';
  const { minMs, maxMs, agrees, intervalMs } = found;
  const range =
    maxMs === 0 ? `under ${formatMs(intervalMs)}` : [...new Set([minMs ?? 0, maxMs ?? 0].map(formatMs))].join(' to ');
  return `${maxMs === null ? 'not recovered' : range}${agrees ? '' : color.yellow(' (differs)')}`;
}

/** Summarises the faults that did not fit in the table. */
function unlistedSummary({ faults }: AssessResult, shownRows: readonly FaultRow[]): string {
  const inList = new Set(shownRows.flatMap(({ fault, others }) => [fault, ...others]));
  const unlisted = faults.filter((fault) => !inList.has(fault));
  const [longest] = faults.toSorted((one, other) => (other.outageMs ?? 0) - (one.outageMs ?? 0));
  const unknownOutcomes = unlisted.filter(({ outcome }) => outcome === 'crashed' || outcome === 'not-converged');
  const corrected = unlisted.filter(({ correction }) => correction);
  const harmfulCount = unlisted.filter(isHarmful).length;
  const switchOnlyCount = unlisted.filter((fault) => !isHarmful(fault) && fault.usersOnBridge).length;
  const harmlessCount = unlisted.length - harmfulCount - switchOnlyCount;
  const tallies = [
    harmfulCount > 0 && `${harmfulCount} ${harmfulCount === 1 ? 'is' : 'are'} less severe`,
    switchOnlyCount > 0 &&
      `${switchOnlyCount} ${switchOnlyCount === 1 ? 'affects' : 'affect'} only the failed switch's own users`,
    harmlessCount > 0 && `${harmlessCount} ${harmlessCount === 1 ? 'causes' : 'cause'} no outage`,
  ].filter((tally) => tally !== false);
  const longestShownMs = Math.max(0, ...[...inList].map(({ outageMs }) => outageMs ?? 0));
  return [
    ...(longest?.outageMs && longest.outageMs > longestShownMs
      ? [`The longest outage is from ${faultText(longest)}: ${harmText(longest)}.`]
      : []),
    ...unknownOutcomes.slice(0, MAX_ROWS).map((fault) => `${stepTitle(fault)}: ${harmText(fault)}: ${fault.why}.`),
    ...corrected.slice(0, MAX_ROWS).map((fault) => `${stepTitle(fault)}: ${fault.correction}`),
    ...(unlisted.length > 0
      ? [
          `Of the ${shownRows.length > 0 ? 'other ' : ''}${pluralize(unlisted.length, 'failure')}, ${listed(tallies, 'and')}.`,
        ]
      : []),
  ]
    .map(escapeControls)
    .join('\n');
}

function isHarmful({ users, outcome }: AssessedFault): boolean {
  return users > 0 || outcome !== 'recovered';
}

function verdictOf({ faults, planned, users, ok, interrupted, error, maxOutageMs }: AssessResult): string {
  if (interrupted || error)
    return color.yellow(`Stopped early, with ${faults.length} of ${pluralize(planned, 'failure')} assessed.`);
  const tally = `Assessed ${pluralize(faults.length, 'failure')} for ${pluralize(users, 'user')}`;
  const failed = faults.filter((fault) => failsAssessment(fault, maxOutageMs));
  if (ok)
    return maxOutageMs === undefined
      ? `${tally}.`
      : color.green(`${tally}: no outage is over ${formatMs(maxOutageMs)}.`);
  if (failed.length === 0) return color.red(`${tally}: the network is faulty even when nothing has failed.`);
  const tooLong = `with users out for over ${formatMs(maxOutageMs ?? 0)}`;
  const phrases = failed.map(({ outcome }) => FAILURE_PHRASES[outcome] ?? tooLong);
  const counts = [...new Set(phrases)].map((phrase) => `${phrases.filter((each) => each === phrase).length} ${phrase}`);
  return color.red(`${tally}: ${listed(counts, 'and')}.`);
}
