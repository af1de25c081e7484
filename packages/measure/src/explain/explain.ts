// Divides an outage into the waits that made it up, such as listening and learning. The timeline holds the step's
// events, and its window holds everything else that was observed during the step.
import { formatMs, roundMs, worstProbe } from '../format.ts';
import type { Span } from '../probe-tally.ts';
import type { CountToInfinity, StepResult } from '../result.ts';
import { chainTo, type Wait } from './chain.ts';
import type { CauseKind, Explanation, ExplanationPart } from './explanation.ts';
import { outageWaits } from './outage.ts';
import type { Timeline } from './timeline.ts';

/** A wait that is a smaller fraction of the total than this is left out of the summary. */
const NOTABLE_SHARE = 0.005;
const MAX_SUMMARY_PARTS = 6;
/** The kinds of wait that a count to infinity consists of. */
const BPDU_WAIT_KINDS: readonly CauseKind[] = ['propagation', 'handshake', 'hold-count'];

type Figures = Pick<StepResult, 'action' | 'probes' | 'converged' | 'countToInfinity'>;
type Breakdown = Omit<Explanation, 'probe'>;

/**
 * Explains a probe's outage, by default that of the worst probe. If there is no outage, it explains the convergence
 * time.
 */
export function explain(timeline: Timeline, figures: Figures, result = worstProbe(figures.probes)): Explanation {
  if (!result) return { probe: null, ...explainConvergence(timeline, figures) };
  const index = figures.probes.indexOf(result);
  const [span, probe] = [timeline.window.probes[index]?.outage, timeline.lab.probes[index]];
  if (!span || !probe) {
    const { parts, summary } = explainConvergence(timeline, figures);
    return {
      probe: index,
      parts: [],
      summary: `no probe was lost${parts.length > 0 ? `; convergence took ${summary}` : ''}`,
    };
  }
  const outage = { ...span, probe, result, isBoot: figures.action === 'boot' };
  return { probe: index, ...breakDown(timeline, figures, span, () => outageWaits(timeline, outage)) };
}

function explainConvergence(timeline: Timeline, figures: Figures): Breakdown {
  const { startMs, lastChangeMs, events } = timeline.window;
  if (!figures.converged) return { parts: [], summary: 'the network was not seen to converge' };
  if (lastChangeMs === null || lastChangeMs <= startMs) return { parts: [], summary: 'nothing had to wait' };
  const changes = events.filter((event) => event.type === 'port' || event.type === 'root');
  const last = changes.findLast(({ atMs }) => atMs === lastChangeMs);
  const moment = last ? { ...last, port: last.type === 'port' ? last.port : null } : null;
  return breakDown(timeline, figures, { fromMs: startMs, toMs: lastChangeMs }, () =>
    chainTo(timeline, moment, startMs),
  );
}

/** Divides a span of time into the waits that `findWaits` returns. Any time left over is reported as unexplained. */
export function breakDown(
  { window }: Timeline,
  figures: Pick<Figures, 'countToInfinity'>,
  span: Span,
  findWaits: () => Wait[],
): Breakdown {
  const hasAllEvents = window.eventsDropped === 0;
  const remainderText = hasAllEvents
    ? 'that no event explains'
    : 'unexplained, because the step had too many events to trace';
  const waits: Wait[] = [
    { kind: 'probe', untilMs: window.startMs, where: null, text: 'for a probe that was already in flight' },
    ...(hasAllEvents ? findWaits() : []),
    { kind: 'unexplained', untilMs: span.toMs, where: null, text: remainderText },
  ];
  const parts = mergeAdjacent(
    partsOf(waits, span, window.startMs).map((part) => attributeToStaleRoot(part, figures.countToInfinity)),
  );
  return { parts, summary: summaryOf(parts) };
}

/** Clips the waits to the span. It rounds their end times, not their lengths, so that rounding errors do not add up. */
function partsOf(waits: Wait[], { fromMs, toMs }: Span, stepStartMs: number): ExplanationPart[] {
  let doneMs = 0;
  return waits.flatMap(({ kind, untilMs, where, text }) => {
    const endMs = roundMs(Math.min(untilMs, toMs) - fromMs);
    if (endMs <= doneMs) return [];
    const part = {
      kind,
      startMs: roundMs(fromMs - stepStartMs + doneMs),
      durationMs: roundMs(endMs - doneMs),
      where,
      text,
    };
    doneMs = endMs;
    return part;
  });
}

/** Relabels a wait for BPDUs as `stale-root` if it falls within a count to infinity. */
function attributeToStaleRoot(part: ExplanationPart, count: CountToInfinity | undefined): ExplanationPart {
  const middleMs = part.startMs + part.durationMs / 2;
  if (!count || !BPDU_WAIT_KINDS.includes(part.kind)) return part;
  if (middleMs < count.startMs || middleMs > count.startMs + count.durationMs) return part;
  const text = `while stale information about the root ${count.root} circulated through ${count.bridges.join(', ')}`;
  return { ...part, kind: 'stale-root', where: null, text };
}

/** Merges consecutive parts that describe the same wait, or successive hops of one handshake or update. */
function mergeAdjacent(parts: ExplanationPart[]): ExplanationPart[] {
  const result: ExplanationPart[] = [];
  for (const part of parts) {
    const last = result.at(-1);
    if (
      last?.kind !== part.kind ||
      !(last.text === part.text || part.kind === 'handshake' || part.kind === 'propagation')
    ) {
      result.push(part);
      continue;
    }
    const multiHopText =
      part.kind === 'handshake'
        ? `for proposal and agreement handshakes, ending at ${part.where}`
        : `until the change reached ${part.where}`;
    const text = last.text === part.text ? part.text : multiHopText;
    result[result.length - 1] = {
      ...part,
      startMs: last.startMs,
      durationMs: roundMs(last.durationMs + part.durationMs),
      text,
    };
  }
  return result;
}

function summaryOf(parts: ExplanationPart[]): string {
  const sum = (some: ExplanationPart[]): number => some.reduce((total, { durationMs }) => total + durationMs, 0);
  const minMs = sum(parts) * NOTABLE_SHARE;
  const longest = parts.toSorted((one, other) => other.durationMs - one.durationMs).slice(0, MAX_SUMMARY_PARTS);
  const shown = parts.filter((part) => longest.includes(part) && part.durationMs >= minMs);
  const remainderMs = sum(parts) - sum(shown);
  const remainderText = remainderMs > minMs ? [`${formatMs(remainderMs)} in shorter waits`] : [];
  return [...shown.map(({ durationMs, text }) => `${formatMs(durationMs)} ${text}`), ...remainderText].join('; ');
}
