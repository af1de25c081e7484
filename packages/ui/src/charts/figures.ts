// This file turns a chart, which is the description of a protocol state machine, into the boxes, arrows and labels of
// its diagrams. A chart's "terms" are named conditions that its guards use.
import type { ChartDescription, StateDescription, TransitionDescription } from '@stplab/protocol/charts';

/**
 * Splits a chart into separate diagrams, as the standard splits its figures. Two states are in the same diagram if a
 * transition joins them, not counting transitions from "any state".
 */
export function diagramsOf(chart: ChartDescription): ChartDescription[] {
  const assignedStates = new Set<string>();
  return chart.states.flatMap(({ name: first }) => {
    if (assignedStates.has(first)) return [];
    const names = new Set([first]);
    for (const name of names) {
      assignedStates.add(name);
      for (const { from, to } of chart.transitions) {
        if (from !== null && to !== null && (from === name || to === name)) names.add(from).add(to);
      }
    }
    const states = chart.states.filter(({ name }) => names.has(name));
    const transitions = chart.transitions.filter(({ from, to }) => names.has(from ?? to ?? first));
    return { ...chart, states, transitions };
  });
}

/** Returns the label in statechart notation, `event [guard] / actions`. It is empty if there are none of these. */
function transitionLabel({ event, guard, actions }: TransitionDescription): string {
  return [event, guard && `[${guard}]`, actions.length > 0 && `/ ${actions.join(', ')}`].filter(Boolean).join(' ');
}

/** Returns the terms that a chart's guards use, directly or through another term, each with its definition. */
export function termsUsedIn({ terms, transitions }: ChartDescription): [term: string, definition: string][] {
  const wordsOf = (text: string): string[] => text.match(/\w+/g) ?? [];
  const used = new Set(transitions.flatMap(({ guard }) => wordsOf(guard ?? '')));
  for (const word of used) {
    const quoted = Object.hasOwn(terms, word) ? terms[word]?.match(/`.*?`/g) : null;
    for (const each of wordsOf(quoted?.join() ?? '')) used.add(each);
  }
  return Object.entries(terms).filter(([term]) => used.has(term));
}

export const ANY_STATE = 'any state';

/** Returns an arrow for each transition to another state. Transitions between the same two states share an arrow. */
export function arrowsOf({ transitions }: ChartDescription): { from: string; to: string; labels: string[] }[] {
  const arrows = new Map<string, ReturnType<typeof arrowsOf>[number]>();
  for (const transition of transitions) {
    const { to } = transition;
    const from = transition.from ?? ANY_STATE;
    if (to === null || to === from) continue;
    const arrow = arrows.get(`${from} ${to}`) ?? { from, to, labels: [] };
    arrow.labels.push(...[transitionLabel(transition)].filter(Boolean));
    arrows.set(`${from} ${to}`, arrow);
  }
  return [...arrows.values()];
}

/**
 * Returns the lines of text inside a state's box: its entry and exit actions, and the transitions that stay in the
 * state or re-enter it.
 */
export function innerLines({ transitions }: ChartDescription, { name, entry, exit }: StateDescription): string[] {
  const selfTransitions = transitions.filter(({ from, to }) =>
    to === null ? (from ?? name) === name : from === name && to === name,
  );
  return [
    ...Object.entries({ entry, exit }).flatMap(([when, actions]) =>
      actions.length > 0 ? `${when} / ${actions.join(', ')}` : [],
    ),
    ...selfTransitions.map((transition) => `${transition.to === null ? '' : '↻ '}${transitionLabel(transition)}`),
  ];
}

/** Breaks a label into lines, after its operators and commas. */
export function wrapLabel(label: string, maxCharacters: number): string[] {
  const lines: string[] = [];
  for (const phrase of label.split(/(?<=&&|\|\||,) | (?=\[)|(?<=\]) /)) {
    const joined = `${lines.at(-1)} ${phrase}`;
    if (lines.length > 0 && joined.length <= maxCharacters) lines[lines.length - 1] = joined;
    else lines.push(phrase);
  }
  return lines;
}
