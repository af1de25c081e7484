import { formatMs, roundMs, worstProbe } from '../format.ts';
import type { Span } from '../probe-tally.ts';
import type { CountToInfinity, StepResult } from '../result.ts';
import { chainTo, type Wait } from './chain.ts';
import type { CauseKind, Explanation, ExplanationPart } from './explanation.ts';
import { outageWaits } from './outage.ts';
import type { Timeline } from './timeline.ts';

/** A smaller share of the whole is left out of the summary. */
const NOTABLE_SHARE = 0.005;
const MOST_PARTS_SUMMARISED = 6;
/** What a count to infinity is made of. */
const SIGNALLING: readonly CauseKind[] = ['propagation', 'handshake', 'hold-count'];

type Figures = Pick<StepResult, 'action' | 'probes' | 'converged' | 'countToInfinity'>;
type Account = Omit<Explanation, 'probe'>;

/** Explains a probe's outage, by default the worst one's, or, where there is none, the convergence time. */
export function explain(timeline: Timeline, figures: Figures, result = worstProbe(figures.probes)): Explanation {
  if (!result) return { probe: null, ...explainConvergence(timeline, figures) };
  const index = figures.probes.indexOf(result);
  const [span, probe] = [timeline.window.probes[index]?.outage, timeline.lab.probes[index]];
  if (!span || !probe) {
    const { parts, summary } = explainConvergence(timeline, figures);
    return {
      probe: index,
      parts: [],
      summary: `no probe was lost${parts.length > 0 ? `; converging took ${summary}` : ''}`,
    };
  }
  const outage = { ...span, probe, result, isBoot: figures.action === 'boot' };
  return { probe: index, ...account(timeline, figures, span, () => outageWaits(timeline, outage)) };
}

function explainConvergence(timeline: Timeline, figures: Figures): Account {
  const { startMs, lastChangeMs, events } = timeline.window;
  if (!figures.converged) return { parts: [], summary: 'it was not seen to converge' };
  if (lastChangeMs === null || lastChangeMs <= startMs) return { parts: [], summary: 'nothing had to wait' };
  const changes = events.filter((event) => event.type === 'port' || event.type === 'root');
  const last = changes.findLast(({ atMs }) => atMs === lastChangeMs);
  const moment = last ? { ...last, port: last.type === 'port' ? last.port : null } : null;
  return account(timeline, figures, { fromMs: startMs, toMs: lastChangeMs }, () => chainTo(timeline, moment, startMs));
}

/** Whatever the waits leave of the span is owned up to as unexplained. */
export function account(
  { window }: Timeline,
  figures: Pick<Figures, 'countToInfinity'>,
  span: Span,
  findWaits: () => Wait[],
): Account {
  const isWhole = window.eventsDropped === 0;
  const rest = isWhole ? 'with no event to account for it' : 'among too many events to follow';
  const waits: Wait[] = [
    { kind: 'probe', untilMs: window.startMs, where: null, text: 'for a probe already on its way' },
    ...(isWhole ? findWaits() : []),
    { kind: 'unexplained', untilMs: span.toMs, where: null, text: rest },
  ];
  const parts = merged(partsOf(waits, span, window.startMs).map((part) => blamed(part, figures.countToInfinity)));
  return { parts, summary: summaryOf(parts) };
}

/** Cuts the waits to the span. Their ends are rounded, not their lengths, so that no error adds up. */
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

function blamed(part: ExplanationPart, count: CountToInfinity | undefined): ExplanationPart {
  const middleMs = part.startMs + part.durationMs / 2;
  if (!count || !SIGNALLING.includes(part.kind)) return part;
  if (middleMs < count.startMs || middleMs > count.startMs + count.durationMs) return part;
  const text = `while stale information about the root ${count.root} circled through ${count.bridges.join(', ')}`;
  return { ...part, kind: 'stale-root', where: null, text };
}

/** A run of hops becomes one part. */
function merged(parts: ExplanationPart[]): ExplanationPart[] {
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
    const onward =
      part.kind === 'handshake' ? `for handshakes, the last at ${part.where}` : `until the news reached ${part.where}`;
    const text = last.text === part.text ? part.text : onward;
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
  const leastMs = sum(parts) * NOTABLE_SHARE;
  const longest = parts.toSorted((one, other) => other.durationMs - one.durationMs).slice(0, MOST_PARTS_SUMMARISED);
  const shown = parts.filter((part) => longest.includes(part) && part.durationMs >= leastMs);
  const restMs = sum(parts) - sum(shown);
  const rest = restMs > leastMs ? [`${formatMs(restMs)} in shorter waits`] : [];
  return [...shown.map(({ durationMs, text }) => `${formatMs(durationMs)} ${text}`), ...rest].join('; ');
}
