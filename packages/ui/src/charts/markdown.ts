import type { ChartDescription } from '@stplab/protocol/charts';
import { ANY_STATE, arrowsOf, diagramsOf, innerLines, termsUsedIn, wrapLabel } from './figures.ts';

const LINE_CHARACTERS = 36;

const PREFACE = `# State charts

These diagrams are generated from the XState charts that the bridges run. After changing a chart, run \`npm run charts\`;
a test fails while this page is stale. The [live view](ui.md) draws the same charts with a port's active states lit, and
[Conformance](conformance.md) lists the departures from the standards.

An arrow reads \`event [guard] / actions\`. An arrow with no event is taken as soon as its guard holds, and an arrow with no
label is taken at once. Text inside a state's box describes transitions that stay in that state, and ↻ marks those that enter
it again. An arrow from "any state" can be taken from every state. A chart whose parts are joined only by such arrows has a
diagram for each part.

A guard's name states its whole condition. It uses the standard's variables and the terms that are defined under its
chart. A name such as \`holdTimerExpired\` means that the timer is not running, whether or not it ever ran. In RSTP and MSTP, the standard's
\`selected && !updtInfo\` and \`allTransmitReady\` are [always true](conformance-rapid.md#in-how-the-machines-run) when
they would be tested, and are left out.`;

/** Returns the text of docs/charts.md. */
export function chartsPage(families: Readonly<Record<string, readonly ChartDescription[]>>): string {
  const sections = Object.entries(families).flatMap(([family, charts]) => [
    `## ${family}`,
    ...charts.flatMap((chart) => [`### ${chart.title}`, ...diagramsOf(chart).map(mermaidOf), ...termListOf(chart)]),
  ]);
  return `${[PREFACE, ...sections].join('\n\n')}\n`;
}

function termListOf(chart: ChartDescription): string[] {
  const items = termsUsedIn(chart).map(([term, definition]) => `- \`${term}\`: ${definition}`);
  return items.length > 0 ? [items.join('\n')] : [];
}

function mermaidOf(chart: ChartDescription): string {
  const arrows = arrowsOf(chart);
  const idOf = (name: string): string => name.replace(/\W/g, '_');
  const text = (labels: string[]): string =>
    labels
      .flatMap((label) => wrapLabel(label, LINE_CHARACTERS))
      .map((line) => line.replace(/[#;:<>"*]/g, (character) => `#${character.charCodeAt(0)};`))
      .join('<br>');
  const lines = [
    ...(arrows.some(({ from }) => from === ANY_STATE) ? [`state "${ANY_STATE}" as ${idOf(ANY_STATE)}`] : []),
    ...chart.states.flatMap((state) => {
      const [id, inner] = [idOf(state.name), text(innerLines(chart, state))];
      return [`state "${state.name}" as ${id}`, inner && `${id}: ${inner}`, state.initial ? `[*] --> ${id}` : ''];
    }),
    ...arrows.map(
      ({ from, to, labels }) => `${idOf(from)} --> ${idOf(to)}${labels.length > 0 ? `: ${text(labels)}` : ''}`,
    ),
  ];
  return ['```mermaid', 'stateDiagram-v2', ...lines.filter(Boolean).map((line) => `  ${line}`), '```'].join('\n');
}
