import * as Plot from '@observablehq/plot';
import { type Bin, type Distribution, formatMs } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { shorten, textWidthPx } from '../text.ts';
import { PlotView, PLOT_TEXT_PX } from './figure.tsx';

/** Shorter times are drawn at this value, because a logarithmic scale has no 0. */
const MIN_PLOTTED_MS = 0.1;
const ROW_PX = 24;

export function Histogram({ label, bins, medianMs }: { label: string; bins: Bin[]; medianMs: number }): JSX.Element {
  const [fromMs, toMs] = [bins[0]?.fromMs ?? 0, bins.at(-1)?.toMs ?? 0];
  const isOneValue = fromMs === toMs;
  const padMs = isOneValue ? 0.05 : 0;
  const maxCount = Math.max(...bins.map(({ count }) => count));
  const tickFormat = (ms: number): string =>
    toMs >= 1000 ? `${Number((ms / 1000).toFixed(6))} s` : `${Number(ms.toFixed(3))} ms`;
  return (
    <PlotView
      label={label}
      inputs={[bins]}
      options={() => ({
        height: 150,
        marginTop: 26,
        marginRight: 30,
        x: {
          domain: [fromMs - 20 * padMs, toMs + 20 * padMs],
          label: null,
          ticks: isOneValue ? [fromMs] : 4,
          tickFormat,
        },
        y: { label: 'runs', grid: true, ticks: Math.min(maxCount, 4), tickFormat: 'd' },
        marks: [
          Plot.rectY(bins, {
            x1: (bin) => bin.fromMs - padMs,
            x2: (bin) => bin.toMs + padMs,
            y: 'count',
            fill: 'var(--accent)',
            insetRight: 1,
          }),
          Plot.ruleX([medianMs], { strokeDasharray: '3 2', insetTop: -4 }),
          Plot.text([medianMs], { x: medianMs, frameAnchor: 'top', dy: -15, text: () => 'median' }),
          Plot.ruleY([0]),
        ],
      })}
    />
  );
}

export interface LogScaleRow {
  name: string;
  figure: Pick<Distribution, 'minMs' | 'medianMs' | 'maxMs'> | null;
  /** The text to show if the row has no figure. */
  fallbackText: string;
  isBad: boolean;
}

/**
 * Plots one duration, or one range of durations, on each row. The scale is logarithmic, because the durations differ by
 * orders of magnitude.
 */
export function LogScalePlot({
  label,
  rows,
  axisMaxMs,
}: {
  label: string;
  rows: LogScaleRow[];
  axisMaxMs: number;
}): JSX.Element {
  const plotRows = rows.map(({ name, figure, fallbackText, isBad }, y) => ({
    y,
    name: shorten(name, 45),
    low: Math.max(MIN_PLOTTED_MS, figure?.minMs ?? 0),
    middle: Math.max(MIN_PLOTTED_MS, figure?.medianMs ?? 0),
    high: Math.max(MIN_PLOTTED_MS, figure?.maxMs ?? 0),
    hasFigure: figure !== null,
    text: `${isBad ? '✕ ' : ''}${figure ? formatMs(figure.medianMs) : fallbackText}`,
    paint: isBad ? 'var(--bad)' : 'var(--accent)',
  }));
  const rowsWithTimes = plotRows.filter(({ hasFigure }) => hasFigure);
  const decades = Math.max(2, Math.ceil(Math.log10(Math.max(axisMaxMs, MIN_PLOTTED_MS) / MIN_PLOTTED_MS)));
  const ticks = Array.from({ length: decades + 1 }, (_, power) => MIN_PLOTTED_MS * 10 ** power);
  return (
    <PlotView
      label={`${label}: ${plotRows.map(({ name, text }) => `${name} ${text}`).join(', ')}`}
      inputs={[JSON.stringify(rows), axisMaxMs]}
      options={() => ({
        height: 28 + ROW_PX * rows.length,
        marginTop: 2,
        marginBottom: 26,
        marginLeft: 16 + Math.max(...plotRows.map(({ name }) => textWidthPx(name, PLOT_TEXT_PX))),
        marginRight: 70,
        color: { type: 'identity' },
        x: {
          type: 'log',
          domain: [MIN_PLOTTED_MS, MIN_PLOTTED_MS * 10 ** decades],
          grid: true,
          label: null,
          ticks,
          tickFormat: (ms: number) => `${ms === MIN_PLOTTED_MS ? '≤ ' : ''}${formatMs(ms)}`,
        },
        y: { domain: [rows.length - 0.5, -0.5], axis: null },
        marks: [
          Plot.text(plotRows, { y: 'y', text: 'name', frameAnchor: 'left', textAnchor: 'end', dx: -10 }),
          Plot.ruleY(rowsWithTimes, { y: 'y', x1: MIN_PLOTTED_MS, x2: 'low', stroke: 'paint', strokeOpacity: 0.45 }),
          Plot.ruleY(rowsWithTimes, {
            y: 'y',
            x1: 'low',
            x2: 'high',
            stroke: 'paint',
            strokeWidth: 5,
            strokeOpacity: 0.55,
          }),
          Plot.dot(rowsWithTimes, { y: 'y', x: 'middle', fill: 'paint', r: 5 }),
          Plot.text(plotRows, { y: 'y', x: 'high', text: 'text', textAnchor: 'start', dx: 10, fontWeight: 600 }),
        ],
      })}
    />
  );
}
