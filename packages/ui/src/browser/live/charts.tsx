import { CHARTS } from '@stplab/protocol/charts';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { diagramsOf, termsUsedIn } from '../../charts/figures.ts';
import { Viewport } from '../viewport.tsx';
import { CHART_LINE_PX, type ChartLayout, layOutChart } from './chart-layout.ts';

const DIAGRAMS = new Map(CHARTS.map((chart) => [chart.id, diagramsOf(chart)]));
/** Below this scale, the guards on the arrows are too small to read. */
const MIN_SCALE = 0.75;
/** The IDs of the charts to draw by default, one for the rapid protocols and one for the classic ones. */
const DEFAULT_CHART_IDS = ['port-role-transitions', 'stp-port-state'];

/**
 * Lists a port's state machines (charts), and draws the chosen one. `activeStates` has the active states of each chart,
 * by chart ID.
 */
export function Charts({ activeStates }: { activeStates: Record<string, string[]> }): JSX.Element {
  const [chosenId, choose] = useState('');
  const activeDiagrams = CHARTS.flatMap(
    ({ id }) =>
      DIAGRAMS.get(id)?.find(({ states }) => states.some(({ name }) => activeStates[id]?.includes(name))) ?? [],
  );
  const shownDiagram =
    activeDiagrams.find(({ id }) => id === chosenId) ??
    activeDiagrams.find(({ id }) => DEFAULT_CHART_IDS.includes(id)) ??
    activeDiagrams[0];
  const layout = useMemo(() => shownDiagram && layOutChart(shownDiagram), [shownDiagram]);
  return (
    <section class="charts" aria-label="State charts">
      <h3>State charts</h3>
      <div class="chart-list">
        {activeDiagrams.map(({ id, title }) => (
          <button aria-pressed={id === shownDiagram?.id} onClick={() => choose(id)}>
            {title} <b>{activeStates[id]?.join(', ')}</b>
          </button>
        ))}
      </div>
      {shownDiagram && layout && (
        <Viewport
          key={shownDiagram.states[0]?.name}
          label={`The chart ${shownDiagram.title}`}
          width={layout.width}
          height={layout.height}
          minScale={MIN_SCALE}
          anchor={layout.boxes.find(({ lines }) => activeStates[shownDiagram.id]?.includes(lines[0] ?? ''))}
          wheelNeedsModifier
        >
          <Diagram layout={layout} activeStates={activeStates[shownDiagram.id] ?? []} />
        </Viewport>
      )}
      {shownDiagram &&
        termsUsedIn(shownDiagram).map(([term, definition]) => (
          <p class="muted small">
            <b>{term}</b>: {definition.replaceAll('`', '')}
          </p>
        ))}
    </section>
  );
}

function Diagram({ layout, activeStates }: { layout: ChartLayout; activeStates: string[] }): JSX.Element {
  return (
    <g class="diagram">
      {layout.arrows.map(({ path }) => (
        <path class="arrow" d={path} marker-end="url(#arrowhead)" />
      ))}
      {layout.arrows.map(({ label: { lines, x, y, width, height } }) => (
        <>
          <rect class="ground" x={x - width / 2} y={y - height / 2} width={width} height={height} />
          <Lines lines={lines} x={x} y={y} />
        </>
      ))}
      {layout.boxes.map(({ kind, lines, x, y, width, height }) => {
        const isActive = kind === 'state' && activeStates.includes(lines[0] ?? '');
        return (
          <g class={isActive ? 'state active' : kind} aria-current={isActive}>
            <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx="6" />
            <Lines lines={isActive ? lines.with(0, `▶ ${lines[0]}`) : lines} x={x} y={y} />
          </g>
        );
      })}
    </g>
  );
}

function Lines({ lines, x, y }: { lines: string[]; x: number; y: number }): JSX.Element {
  return (
    <>
      {lines.map((line, index) => (
        <text x={x} y={y + (index - (lines.length - 1) / 2) * CHART_LINE_PX}>
          {line}
        </text>
      ))}
    </>
  );
}
