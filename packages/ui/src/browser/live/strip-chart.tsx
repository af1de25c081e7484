import { formatMs, VIEW_HISTORY_MS, VIEW_PROBES } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { PlotView } from '../plots/figure.tsx';
import { lanePlot, probeBars, probeMarks, probeName, stepMarks } from '../plots/lanes.ts';
import { PlotLegend } from '../plots/plot-legend.tsx';
import type { LiveState } from './feed.ts';

const WINDOWS_MS = [10_000, 30_000, 60_000, VIEW_HISTORY_MS];

/**
 * A scrolling plot of the recent packets of each probe (a stream of pings). The height of a bar shows the round-trip
 * time.
 */
export function StripChart({ live }: { live: LiveState }): JSX.Element {
  const { labState, nowMs, spans, steps } = live;
  const [windowMs, setWindowMs] = useState(60_000);
  const { probes } = labState.plan;
  const lanes = probes.slice(0, VIEW_PROBES).map(probeName);
  const bars = probeBars(spans, (probe) => probe, nowMs).filter(({ toMs }) => toMs > -windowMs);
  const slowestMs = bars.reduce((most, { roundTripMs = 0 }) => Math.max(most, roundTripMs), 0);
  const heightOf = ({ roundTripMs = 0 }): number => 0.2 + (slowestMs > 0 ? (0.8 * roundTripMs) / slowestMs : 0);
  return (
    <section class="strip" aria-label="Probes">
      <div class="toolbar">
        <h2>Probes{probes.length > lanes.length && ` (the first ${lanes.length} of ${probes.length})`}</h2>
        <PlotLegend
          entries={{
            delivered: `delivered, with round trips of up to ${formatMs(slowestMs)}`,
            lost: 'lost',
            duplicated: 'duplicated',
          }}
        />
        <label>
          Last
          <select value={windowMs} onChange={(event) => setWindowMs(Number(event.currentTarget.value))}>
            {WINDOWS_MS.map((ms) => (
              <option value={ms}>{formatMs(ms)}</option>
            ))}
          </select>
        </label>
      </div>
      <div class="scroller" tabIndex={0}>
        <PlotView
          label="Each probe's delivered and lost packets. The list of steps gives the figures."
          inputs={[nowMs, windowMs]}
          options={(widthPx) => {
            const axis = { fromMs: -windowMs, toMs: 0, widthPx };
            const marks = [...probeMarks(bars, axis, heightOf), ...stepMarks(steps.toReversed(), axis, nowMs)];
            return lanePlot(axis, lanes, lanes.length > 3 ? 20 : 32, marks);
          }}
        />
      </div>
    </section>
  );
}
