import * as Plot from '@observablehq/plot';
import { formatMs, pluralize, VIEW_PROBES, worstProbe } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Replay, ReplayedStep } from '../../report/data.ts';
import { useResetState } from '../hooks.ts';
import type { Selection } from '../model/selection.ts';
import type { TreeChoice } from '../model/tree-choice.ts';
import { fillOf, PLOT_TEXT_PX, PlotView } from '../plots/figure.tsx';
import {
  clipToAxis,
  HALO,
  lanePlot,
  msPerPx,
  oncePerPixel,
  probeBars,
  probeMarks,
  probeName,
  stepMarks,
  type TimeAxis,
} from '../plots/lanes.ts';
import { PlotLegend } from '../plots/plot-legend.tsx';
import { type TimeRange, TimeZoom, withMargin, zoomRange } from '../plots/time-zoom.tsx';
import { textWidthPx } from '../text.ts';
import { abbreviations, type PortLane, portLanes } from './port-lanes.ts';

const LANE_PX = 22;
const LANES_AT_FIRST = 14;
const MAX_LANES = 400;
const CLOSE_UP_MS = 5;
/** The background colour of each fill. A label is outlined in this colour, to hide the pattern just around it. */
const BACKGROUND_COLOURS: Partial<Record<string, string>> = {
  forwarding: 'forwarding',
  learning: 'waiting-wash',
  listening: 'waiting-wash',
};
const LEGEND = {
  forwarding: 'forwarding',
  learning: 'learning',
  listening: 'listening',
  blocking: 'blocking or discarding',
  lost: 'lost',
};

interface Props {
  replay: Replay;
  step: ReplayedStep;
  treeChoice: TreeChoice;
  selection: Selection | null;
  /** The position of the cursor. Like all times here, it is relative to the start of the step. */
  cursorMs: number;
  onSeek(atMs: number): void;
}

/** Plots the ports' states above the probes, on one time axis that zooms from the whole run down to microseconds. */
export function Timeline({ replay, step, treeChoice, selection, cursorMs, onSeek }: Props): JSX.Element {
  const { plan, steps, spans, truncatedAtMs } = replay;
  const [boot = step, last = step] = [steps[0], steps.at(-1)];
  const endMs = Math.min(last.startMs + last.durationMs, truncatedAtMs ?? Infinity) - step.startMs;
  const presets = { ...presetsOf(step), 'Whole run': withMargin(boot.startMs - step.startMs, endMs, 0.01) };
  const [range, setRange] = useResetState(() => presets.Recovery, [step]);
  const [showsAll, setShowsAll] = useState(false);
  const allLanes = useMemo(() => portLanes(replay, step, treeChoice, endMs), [replay, step, treeChoice]);
  const ports = showsAll ? allLanes.slice(0, MAX_LANES) : defaultLanes(allLanes, selection);
  const probes = plan.probes.slice(0, VIEW_PROBES);
  const bars = useMemo(() => probeBars(spans, (probe) => ports.length + probe, step.startMs), [step, ports.length]);
  const lanes = [...ports.map(({ name }) => name), ...probes.map(probeName)];
  const changedCount = allLanes.filter(({ changedMs }) => changedMs !== null).length;
  const zoomBy = (factor: number): void => {
    const isInSight = cursorMs >= range.fromMs && cursorMs <= range.toMs;
    setRange(zoomRange(range, factor, isInSight ? cursorMs : (range.fromMs + range.toMs) / 2));
  };

  return (
    <section class="timeline" aria-label="Timeline">
      <div class="toolbar">
        <h3>Timeline</h3>
        {Object.entries(presets).map(([name, preset]) => (
          <button onClick={() => setRange(preset)}>{name}</button>
        ))}
        <button onClick={() => setRange(withMargin(cursorMs - CLOSE_UP_MS / 2, cursorMs + CLOSE_UP_MS / 2, 0))}>
          This event
        </button>
        <button aria-label="Zoom in on the timeline" onClick={() => zoomBy(3)}>
          +
        </button>
        <button aria-label="Zoom out of the timeline" onClick={() => zoomBy(1 / 3)}>
          −
        </button>
        <output class="muted">{formatMs(range.toMs - range.fromMs)} across</output>
        <PlotLegend entries={LEGEND} />
      </div>
      <TimeZoom range={range} onRangeChange={setRange} onZoom={zoomBy} onPick={onSeek}>
        <PlotView
          label={`The states of ${pluralize(ports.length, 'port')} and the losses of ${pluralize(probes.length, 'probe')}. The list of events says the same.`}
          inputs={[range, allLanes, lanes.join(), cursorMs]}
          options={(widthPx) => {
            const axis = { ...range, widthPx };
            const { intervals, labels } = portMarks(ports, axis);
            return lanePlot(axis, lanes, LANE_PX, [
              intervals,
              Plot.ruleY([ports.length], { strokeOpacity: 0.4 }),
              ...stepMarks([step, ...steps.filter((each) => each !== step)], axis, step.startMs),
              Plot.ruleX(
                [cursorMs].filter((ms) => ms >= range.fromMs && ms <= range.toMs),
                { stroke: 'var(--accent)', strokeWidth: 2 },
              ),
              labels,
              ...probeMarks(bars, axis, () => 0.5),
            ]);
          }}
        />
      </TimeZoom>
      <p class="muted small">
        {changedCount} of {pluralize(allLanes.length, 'port')} changed in this step, and {ports.length} are shown.{' '}
        <button class="link" onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer.' : allLanes.length > MAX_LANES ? `Show the first ${MAX_LANES}.` : 'Show all.'}
        </button>{' '}
        To zoom in, drag across the plot, or hold Ctrl and turn the mouse wheel. To pan, hold Shift and drag.
      </p>
    </section>
  );
}

/** Returns the time ranges of the zoom buttons, by their labels. */
function presetsOf({ probes, convergenceMs, durationMs }: ReplayedStep): Record<'Recovery' | 'Whole step', TimeRange> {
  const probe = worstProbe(probes);
  const outageEndMs = probe?.reachable ? (probe.outageStartMs ?? 0) + probe.outageMs : 0;
  const recoveredMs = Math.max(outageEndMs, convergenceMs ?? durationMs, probe?.intervalMs ?? 0) || durationMs;
  // The first packet that was lost may have been sent before the fault.
  const fromMs = Math.min(0, probe?.outageStartMs ?? 0);
  return { Recovery: withMargin(fromMs, recoveredMs, 0.15), 'Whole step': withMargin(0, durationMs, 0.03) };
}

/**
 * Returns the lanes (rows of the plot) that are shown by default: the ports that changed first, and the selected ports.
 */
function defaultLanes(lanes: readonly PortLane[], selection: Selection | null): PortLane[] {
  const isSelected = ({ bridge, port }: PortLane): boolean =>
    selection?.kind === 'port'
      ? selection.bridge === bridge && selection.port === port
      : selection?.kind === 'node' && selection.name === bridge;
  const earliest = lanes
    .filter(({ changedMs }) => changedMs !== null)
    .sort((one, other) => (one.changedMs ?? 0) - (other.changedMs ?? 0))
    .slice(0, LANES_AT_FIRST);
  return [...new Set([...earliest, ...lanes.filter(isSelected)])];
}

function portMarks(ports: readonly PortLane[], axis: TimeAxis): Record<'intervals' | 'labels', Plot.Markish> {
  const pixelMs = msPerPx(axis);
  const intervals = ports.flatMap((port, lane) => port.intervals.map((interval) => ({ ...interval, lane })));
  const visibleIntervals = oncePerPixel(clipToAxis(intervals, axis), pixelMs);
  const labels = visibleIntervals.flatMap(({ lane, text, paint, fromMs, toMs, x1, x2 }) => {
    const isWhole = x1 === fromMs && x2 === toMs;
    const candidates = [...(isWhole ? [`${text}, ${formatMs(toMs - fromMs)}`] : []), text, ...abbreviations(text)];
    const fitting = candidates.find((each) => textWidthPx(each, PLOT_TEXT_PX) + 12 < (x2 - x1) / pixelMs);
    return fitting ? { x: x1, y: lane + 0.5, text: fitting, paint } : [];
  });
  return {
    intervals: Plot.rect(visibleIntervals, {
      x1: 'x1',
      x2: 'x2',
      y1: ({ lane }) => lane + 0.08,
      y2: ({ lane }) => lane + 0.92,
      fill: ({ paint }) => fillOf(paint),
      stroke: 'var(--edge)',
      strokeWidth: 0.6,
      title: ({ text, fromMs, toMs }) => `${text} for ${formatMs(toMs - fromMs)}`,
    }),
    labels: Plot.text(labels, {
      ...HALO,
      stroke: ({ paint }) => `var(--${BACKGROUND_COLOURS[paint] ?? 'raised'})`,
      pointerEvents: 'none',
      x: 'x',
      y: 'y',
      text: 'text',
      textAnchor: 'start',
      dx: 6,
    }),
  };
}
