import { CHARTS } from '@stplab/protocol/charts';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { figuresOf, termsUsedIn } from '../../charts/figures.ts';
import { Viewport } from '../viewport.tsx';
import { CHART_LINE_PX, type ChartLayout, layOutChart } from './chart-layout.ts';

const FIGURES = new Map(CHARTS.map((chart) => [chart.id, figuresOf(chart)]));
/** Below this scale, the guards on the arrows are too small to read. */
const MIN_SCALE = 0.75;
/** The IDs of the charts to draw by default, one for the rapid protocols and one for the classic ones. */
const SHOWN_FIRST = ['port-role-transitions', 'stp-port-state'];

/** Lists a port's state charts, and draws the chosen one. `active` has the active states of each chart, by chart ID. */
export function Charts({ active }: { active: Record<string, string[]> }): JSX.Element {
  const [chosenId, choose] = useState('');
  const figures = CHARTS.flatMap(
    ({ id }) => FIGURES.get(id)?.find(({ states }) => states.some(({ name }) => active[id]?.includes(name))) ?? [],
  );
  const shown =
    figures.find(({ id }) => id === chosenId) ?? figures.find(({ id }) => SHOWN_FIRST.includes(id)) ?? figures[0];
  const layout = useMemo(() => shown && layOutChart(shown), [shown]);
  return (
    <section class="charts" aria-label="State charts">
      <h3>State charts</h3>
      <div class="chart-list">
        {figures.map(({ id, title }) => (
          <button aria-pressed={id === shown?.id} onClick={() => choose(id)}>
            {title} <b>{active[id]?.join(', ')}</b>
          </button>
        ))}
      </div>
      {shown && layout && (
        <Viewport
          key={shown.states[0]?.name}
          label={`The chart ${shown.title}`}
          width={layout.width}
          height={layout.height}
          minScale={MIN_SCALE}
          anchor={layout.boxes.find(({ lines }) => active[shown.id]?.includes(lines[0] ?? ''))}
          wheelNeedsModifier
        >
          <Diagram layout={layout} active={active[shown.id] ?? []} />
        </Viewport>
      )}
      {shown &&
        termsUsedIn(shown).map(([term, definition]) => (
          <p class="muted small">
            <b>{term}</b>: {definition.replaceAll('`', '')}
          </p>
        ))}
    </section>
  );
}

function Diagram({ layout, active }: { layout: ChartLayout; active: string[] }): JSX.Element {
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
        const isActive = kind === 'state' && active.includes(lines[0] ?? '');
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
