import type { AnyResult, ChaosResult, ProbeResult, StepResult } from '@stplab/measure';

type Cell = string | number | boolean | null | undefined;

const COLUMNS: Record<string, (step: StepResult, probe: ProbeResult | undefined) => Cell> = {
  action: (step) => step.action,
  target: (step) => step.target,
  ok: (step) => step.ok,
  converged: (step) => step.converged,
  convergenceMs: (step) => step.convergenceMs,
  loops: (step) => step.loops,
  storm: (step) => step.storm,
  from: (_step, probe) => probe?.from,
  to: (_step, probe) => probe?.to,
  intervalMs: (_step, probe) => probe?.intervalMs,
  sent: (_step, probe) => probe?.sent,
  lost: (_step, probe) => probe?.lost,
  duplicates: (_step, probe) => probe?.duplicates,
  reachable: (_step, probe) => probe?.reachable,
  // The rest of a step is not an outage's length, and must not get into an average.
  outageMs: (_step, probe) => (probe?.reachable ? probe.outageMs : null),
  maxGapMs: (_step, probe) => (probe?.reachable ? probe.maxGapMs : null),
  timerLatenessMs: (step) => step.quality?.timerLatenessMs,
  eventLoopDelayMs: (step) => step.quality?.eventLoopDelayMs,
  socketDrops: (step) => step.quality?.socketDrops,
};

/** RFC 4180, with a row for each probe of each step of each repeat. The text comes one step at a time. */
export function* csvChunks(result: Exclude<AnyResult, ChaosResult>): Generator<string> {
  yield rowText([...(result.kind === 'compare' ? ['protocol'] : []), 'run', 'step', ...Object.keys(COLUMNS)]);
  if (result.kind !== 'compare') yield* stepRows(result.steps, []);
  else for (const { protocol, steps } of result.runs) yield* stepRows(steps, [protocol]);
}

function* stepRows(steps: readonly StepResult[], firstCells: readonly Cell[]): Generator<string> {
  let position = 0;
  for (const [index, step] of steps.entries()) {
    position = step.run === steps[index - 1]?.run ? position + 1 : 0;
    const probes = step.probes.length > 0 ? step.probes : [undefined];
    const cellsOf = (probe: ProbeResult | undefined): Cell[] =>
      Object.values(COLUMNS).map((cellOf) => cellOf(step, probe));
    yield probes.map((probe) => rowText([...firstCells, step.run, position, ...cellsOf(probe)])).join('');
  }
}

function rowText(cells: readonly Cell[]): string {
  return `${cells.map(cellText).join(',')}\r\n`;
}

function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run a name such as =1+1 as a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
