import { formatMs } from '../format.ts';
import type { Span } from '../probe-tally.ts';
import { chainTo, type Wait } from './chain.ts';
import { findCountToInfinity } from './count-to-infinity.ts';
import { account } from './explain.ts';
import type { ExplanationPart } from './explanation.ts';
import type { Timeline, TreePort } from './timeline.ts';

/** A smaller share of the outage is left out. */
const NOTABLE_SHARE = 0.01;

/** Of the waits of one kind, those with a smaller share are not counted. */
const SHARE_OF_A_WAIT = 0.1;

/** What ended an outage. */
export interface Recovery {
  /** The last port to open on the way that frames then took. */
  opened?: { place: TreePort; atMs: number };
  /** The address entry that went on misleading frames once that way was open. */
  stale?: { where: string; wasFlushed: boolean };
}

type Part = Pick<ExplanationPart, 'kind' | 'durationMs' | 'where' | 'text'>;

/** Why an outage lasted as long as it did, in at most `mostParts` phrases. */
export function shortReason(timeline: Timeline, span: Span, { opened, stale }: Recovery, mostParts: number): string[] {
  const wholeMs = span.toMs - span.fromMs;
  if (wholeMs < 1)
    return [opened ? `${timeline.portText(opened.place)} forwards at once` : 'the new way opens at once'];
  const waits = (): Wait[] => {
    const chain = chainTo(timeline, opened ? { ...opened.place, atMs: opened.atMs } : null, span.fromMs);
    if (!stale) return chain;
    const text = `until a stale address entry for ${stale.where} ${stale.wasFlushed ? 'was corrected' : 'aged out'}`;
    return [...chain, { kind: 'stale-addresses', untilMs: span.toMs, where: stale.where, text }];
  };
  return shortPhrases(
    account(timeline, { countToInfinity: findCountToInfinity(timeline) }, span, waits).parts,
    mostParts,
  );
}

/** The parts of an explanation in at most `mostParts` phrases. */
export function shortPhrases(all: readonly Part[], mostParts: number): string[] {
  const wholeMs = all.reduce((sum, { durationMs }) => sum + durationMs, 0);
  let parts = byKind(all).filter(({ kind, durationMs }) => kind !== 'probe' && durationMs >= NOTABLE_SHARE * wholeMs);
  if (parts.length > mostParts) parts = withOneForwardDelay(parts);
  if (parts.length > mostParts) {
    const longest = parts.toSorted((one, other) => other.durationMs - one.durationMs).slice(0, mostParts - 1);
    const durationMs = longest.reduce((rest, part) => rest - part.durationMs, wholeMs);
    parts = parts.filter((part) => longest.includes(part));
    parts.push({ kind: 'unexplained', durationMs, where: null, text: 'in shorter waits' });
  }
  return parts.map(({ kind, durationMs, where, text }, index) => {
    const isRepeat = kind === 'learning' && parts[index - 1]?.kind === 'listening' && parts[index - 1]?.where === where;
    return `${formatMs(durationMs)} ${isRepeat ? 'learning' : text}`;
  });
}

/** Waits of one kind become one, in the words of the longest. */
function byKind(parts: readonly Part[]): Part[] {
  return [...new Set(parts.map(({ kind }) => kind))].flatMap((kind) => {
    const same = parts.filter((part) => part.kind === kind).sort((one, other) => other.durationMs - one.durationMs);
    const durationMs = same.reduce((sum, each) => sum + each.durationMs, 0);
    const waits = same.filter((each) => each.durationMs >= SHARE_OF_A_WAIT * durationMs).length;
    return same.slice(0, 1).map((part) => {
      // Three waits of 6 s must not read as one timer of 18 s.
      const isSeveral = waits > 1 && part.text.startsWith('until');
      return { ...part, durationMs, text: isSeveral ? `in ${waits} waits, the longest ${part.text}` : part.text };
    });
  });
}

function withOneForwardDelay(parts: readonly Part[]): Part[] {
  const first = parts.find(({ kind }) => kind === 'listening' || kind === 'discarding');
  const learning = parts.find(({ kind }) => kind === 'learning');
  if (!first || !learning) return [...parts];
  const text = `${first.kind} and learning at ${learning.where}`;
  const both = { ...first, durationMs: first.durationMs + learning.durationMs, text };
  return parts.flatMap((part) => (part === learning ? [] : part === first ? both : part));
}
