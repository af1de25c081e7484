// This file formats what `stplab chaos` prints. A "finding" is a problem that a random sequence of faults exposed, with
// a short sequence that reproduces it.
import { join } from 'node:path';
import { type ChaosResult, type Finding, findingTitle, pluralize } from '@stplab/measure';
import type { Report } from '../produce-result.ts';
import { color, escapeControls } from './print.ts';

export function chaosReport(result: ChaosResult, folder: string): Report {
  const sections = result.findings.map((finding, index) => findingText(finding, index + 1, result, folder));
  return { sections, verdict: verdictOf(result) };
}

function findingText(finding: Finding, number: number, { runs, runtime }: ChaosResult, folder: string): string {
  const { message, advice, scenario, sequences, seed, file, confirmed } = finding;
  const steps =
    scenario.length > 0
      ? scenario.map((step, index) => `${index + 1}. ${step}`)
      : ['Boot the lab. No fault is needed.'];
  const lines = [
    ...steps,
    `Then ${message}.`,
    advice,
    confirmed !== undefined &&
      (confirmed ? 'It also happened on real processes.' : 'It did not happen on real processes.'),
    file && `Replay: stplab run ${pathArgument(join(folder, file))} --runtime ${runtime} --seed ${seed}`,
  ];
  const heading = `${color.bold(`Finding ${number}: ${findingTitle(finding)}`)}, in ${sequences} of ${pluralize(runs, 'sequence')}`;
  return [heading, ...lines.flatMap((line) => (line ? `  ${escapeControls(line)}` : []))].join('\n');
}

function verdictOf({ ok, findings, runs, faults, interrupted, error }: ChaosResult): string {
  const text = `${pluralize(findings.length, 'finding')} in ${pluralize(runs, 'sequence')} of faults (${faults.join(', ')}).`;
  if (interrupted || error)
    return color.yellow(`Stopped early, so the sequences shown may be longer than necessary. ${text}`);
  return ok ? color.green(text) : color.red(text);
}

/** Returns a path as one word for a shell. Quotes would not stop a leading dash from starting an option, but `./` does. */
function pathArgument(path: string): string {
  const text = path.startsWith('-') ? `./${path}` : path;
  return /^[\w./+][\w./+-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
