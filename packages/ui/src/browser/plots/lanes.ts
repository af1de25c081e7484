// Building blocks for plots with a horizontal time axis and one lane (row) for each port or probe. The live view's
// strip chart and the report's timeline both use them.
import * as Plot from '@observablehq/plot';
import { formatMs, type ProbeSpan, stepTitle, type StepResult } from '@stplab/measure/model';
import { shorten, textWidthPx } from '../text.ts';
import { PLOT_TEXT_PX } from './figure.tsx';

export const LANE_MARGINS = { marginLeft: 132, marginRight: 20, marginTop: 22, marginBottom: 24 };
/** The minimum width of a bar of lost packets, so that a single loss is still visible in a plot of a whole minute. */
const MIN_LOSS_PX = 3;

export interface TimeAxis {
  fromMs: number;
  toMs: number;
  widthPx: number;
}

export interface Bar {
  lane: number;
  fromMs: number;
  toMs: number;
}

export interface ProbeBar extends Bar, Pick<ProbeSpan, 'fate' | 'roundTripMs'> {
  /** Whether both ends of the bar are known. It is false for a probe's first bar and for its latest one. */
  isWhole: boolean;
}

/** Plot options that outline a text in the background colour, so that it can be read on top of a pattern. */
export const HALO = { stroke: 'var(--surface)', strokeWidth: 4, fill: 'currentColor' };

export function probeName({ from, to }: { from: string; to: string }): string {
  return `${from} → ${to}`;
}

export function msPerPx({ fromMs, toMs, widthPx }: TimeAxis): number {
  return (toMs - fromMs) / (widthPx - LANE_MARGINS.marginLeft - LANE_MARGINS.marginRight);
}

export function lanePlot(
  axis: TimeAxis,
  lanes: readonly string[],
  lanePx: number,
  marks: Plot.Markish[],
): Plot.PlotOptions {
  const { fromMs, toMs, widthPx } = axis;
  const inSeconds = toMs - fromMs >= 2000 || Math.abs(fromMs + toMs) >= 4000;
  const tickFormat = (ms: number): string =>
    inSeconds ? `${Number((ms / 1000).toFixed(6))} s` : `${Number(ms.toFixed(3))} ms`;
  return {
    ...LANE_MARGINS,
    height: LANE_MARGINS.marginTop + LANE_MARGINS.marginBottom + lanes.length * lanePx,
    x: { domain: [fromMs, toMs], label: null, grid: true, tickFormat, ticks: widthPx / 140 },
    y: { domain: [lanes.length, 0], axis: null },
    color: { type: 'identity' },
    marks: [
      Plot.text(lanes, {
        frameAnchor: 'left',
        textAnchor: 'end',
        dx: -8,
        y: (_, lane) => lane + 0.5,
        text: (name: string) => shorten(name, 19),
      }),
      ...marks,
    ],
  };
}

/** Returns the bars that are in the visible time range, each with its visible part as `x1` and `x2`. */
export function clipToAxis<Item extends Bar>(
  bars: readonly Item[],
  { fromMs, toMs }: TimeAxis,
): (Item & { x1: number; x2: number })[] {
  return bars
    .filter((bar) => bar.toMs >= fromMs && bar.fromMs <= toMs)
    .map((bar) => ({ ...bar, x1: Math.max(bar.fromMs, fromMs), x2: Math.min(bar.toMs, toMs) }));
}

/**
 * Turns probe spans (runs of packets that had the same outcome) into bars, with times relative to `originMs`. Each
 * probe's spans must be in order. Consecutive losses become one bar, which is as long as the measured outage.
 */
export function probeBars(
  spans: readonly ProbeSpan[],
  laneOf: (probe: number) => number,
  originMs: number,
): ProbeBar[] {
  const bars: ProbeBar[] = [];
  const lastBars = new Map<number, ProbeBar>();
  const firstBars = new Set<ProbeBar>();
  for (const { probe, atMs, lastMs, fate, roundTripMs } of spans) {
    const last = lastBars.get(probe);
    if (last?.fate === 'lost' && fate === 'lost') {
      last.toMs = lastMs - originMs;
      continue;
    }
    if (last) Object.assign(last, { toMs: atMs - originMs, isWhole: !firstBars.has(last) });
    const bar = {
      lane: laneOf(probe),
      fromMs: atMs - originMs,
      toMs: lastMs - originMs,
      fate,
      roundTripMs,
      isWhole: false,
    };
    if (!last) firstBars.add(bar);
    lastBars.set(probe, bar);
    bars.push(bar);
  }
  return bars;
}

/** Returns the marks that draw the bars. `heightOf` gives the height of a delivered bar, as a fraction of its lane. */
export function probeMarks(
  bars: readonly ProbeBar[],
  axis: TimeAxis,
  heightOf: (bar: ProbeBar) => number,
): Plot.Markish[] {
  const pixelMs = msPerPx(axis);
  const visibleItems = clipToAxis(bars, axis);
  const delivered = oncePerPixel(
    visibleItems.filter(({ fate }) => fate === 'delivered'),
    pixelMs,
  );
  const lostOrDuplicated = oncePerPixel(
    visibleItems.filter(({ fate }) => fate !== 'delivered'),
    pixelMs,
  );
  const labels = lostOrDuplicated
    .filter(({ fate, isWhole, fromMs, toMs }) => fate === 'lost' && (isWhole || toMs - fromMs > 80 * pixelMs))
    .sort((one, other) => other.toMs - other.fromMs - (one.toMs - one.fromMs))
    .map((bar) => {
      const text = `${bar.isWhole ? '' : 'over '}${formatMs(bar.toMs - bar.fromMs)} lost`;
      const widthMs = (textWidthPx(text, PLOT_TEXT_PX, 600) + 12) * pixelMs;
      const besideBarMs = bar.x2 + widthMs < axis.toMs ? bar.x2 : bar.x1 - widthMs;
      return {
        lane: bar.lane,
        text,
        widthMs,
        atMs: bar.x2 - bar.x1 > widthMs ? (bar.x1 + bar.x2 - widthMs) / 2 : besideBarMs,
      };
    });
  const sharedRectOptions = { x1: 'x1', y2: ({ lane }: Bar) => lane + 0.9 };
  return [
    Plot.rect(delivered, {
      ...sharedRectOptions,
      x2: 'x2',
      y1: (bar) => bar.lane + 0.9 - 0.8 * heightOf(bar),
      fill: 'var(--delivered)',
      shapeRendering: 'crispEdges',
    }),
    Plot.rect(lostOrDuplicated, {
      ...sharedRectOptions,
      x2: ({ x1, x2 }) => Math.max(x2, x1 + MIN_LOSS_PX * pixelMs),
      y1: ({ lane }) => lane + 0.1,
      fill: ({ fate }) => `url(#${fate})`,
      stroke: ({ fate }) => (fate === 'lost' ? 'var(--bad)' : 'var(--waiting)'),
    }),
    Plot.text(withoutOverlaps(labels), {
      ...HALO,
      x: 'atMs',
      y: ({ lane }) => lane + 0.5,
      text: 'text',
      textAnchor: 'start',
      dx: 7,
      fontWeight: 600,
    }),
  ];
}

/** Returns a labelled vertical line for each step. If two labels would overlap, the one earlier in `steps` is kept. */
export function stepMarks(
  steps: readonly Pick<StepResult, 'action' | 'target' | 'startMs'>[],
  axis: TimeAxis,
  originMs: number,
): Plot.Markish[] {
  const visibleItems = steps
    .map((step) => ({ lane: 0, lineMs: step.startMs - originMs, text: shorten(stepTitle(step), 41) }))
    .filter(({ lineMs }) => lineMs >= axis.fromMs && lineMs <= axis.toMs)
    .map((mark) => {
      const widthMs = (textWidthPx(mark.text, PLOT_TEXT_PX) + 12) * msPerPx(axis);
      return { ...mark, widthMs, atMs: Math.min(mark.lineMs, axis.toMs - widthMs) };
    });
  return [
    Plot.ruleX(visibleItems, { x: 'lineMs', strokeDasharray: '3 2', insetTop: -5 }),
    Plot.text(withoutOverlaps(visibleItems), {
      x: 'atMs',
      text: 'text',
      frameAnchor: 'top',
      textAnchor: 'start',
      dy: -17,
    }),
  ];
}

/** Leaves out each label that would touch an earlier one. */
function withoutOverlaps<Label extends { lane: number; atMs: number; widthMs: number }>(
  labels: readonly Label[],
): Label[] {
  const kept: Label[] = [];
  for (const label of labels) {
    const touches = ({ lane, atMs, widthMs }: Label): boolean =>
      lane === label.lane && atMs < label.atMs + label.widthMs && label.atMs < atMs + widthMs;
    if (!kept.some(touches)) kept.push(label);
  }
  return kept;
}

/** Thins out the bars. If several begin at the same pixel of the same lane, only the longest is kept. */
export function oncePerPixel<Item extends Bar>(bars: readonly Item[], pixelMs: number): Item[] {
  const kept = new Map<string, Item>();
  for (const bar of bars) {
    const key = `${bar.lane} ${Math.floor(bar.fromMs / pixelMs)}`;
    const earlier = kept.get(key);
    if (!earlier || earlier.toMs - earlier.fromMs < bar.toMs - bar.fromMs) kept.set(key, bar);
  }
  return [...kept.values()];
}
