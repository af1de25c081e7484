import { formatMs, outageText, pluralize } from '@stplab/measure/model';
import { max, nice, ticks } from 'd3-array';
import type { JSX } from 'preact';
import type { OutageRow } from '../../assess/data.ts';
import { harmOfOutage } from '../../assess/harm.ts';
import { HarmIcon } from './harm-sign.tsx';

const TICKS = 4;
/** The length of the axis when it shows nothing but outages that start at once and never end. */
const ENDLESS_OUTAGE_AXIS_MS = 60_000;
const MAX_VLAN_CHARACTERS = 24;

/** A timeline that shows when each group of users has no service. Its times are counted from the failure. */
export function OutageTimeline({ rows }: { rows: readonly OutageRow[] }): JSX.Element {
  const outages = rows.flatMap((row) => row.outages);
  const lastMs = max(outages, ([fromMs, toMs]) => toMs ?? fromMs) ?? 0;
  const hasOpenEnd = outages.some(([, toMs]) => toMs === null);
  // The bar of an outage that never ends must reach visibly past the bars of all the outages that do end.
  const minAxisMs = hasOpenEnd ? (rows.some(({ rangeMs }) => rangeMs) ? 0 : ENDLESS_OUTAGE_AXIS_MS) : 0;
  const [, axisMs] = nice(0, Math.max(lastMs * (hasOpenEnd ? 1.25 : 1), minAxisMs, 1), TICKS);
  const percent = (ms: number): string => `${(100 * ms) / axisMs}%`;
  return (
    <section class="outages" aria-label="Timeline">
      <h3>Who is out, and when</h3>
      <ul>
        {rows.map((row) => {
          const harm = harmOfOutage(row.rangeMs?.[1] ?? null);
          return (
            <li data-harm={harm}>
              <p>
                <HarmIcon harm={harm} /> <b>{pluralize(row.users, 'user')}</b> <b class="length">{lengthText(row)}</b>
              </p>
              <div class="track" role="img" aria-label={describeOutages(row)} title={describeOutages(row)}>
                {row.outages.map(([fromMs, toMs]) => (
                  <span
                    class={toMs === null ? 'endless' : ''}
                    style={{ left: percent(fromMs), width: percent((toMs ?? axisMs) - fromMs) }}
                  />
                ))}
              </div>
              <p class="muted">{whereText(row)}</p>
            </li>
          );
        })}
      </ul>
      <div class="axis" aria-hidden="true">
        {ticks(0, axisMs, TICKS).map((ms) => (
          <span style={{ left: percent(ms) }}>{ms === 0 ? 'failure' : formatMs(ms)}</span>
        ))}
      </div>
    </section>
  );
}

function lengthText({ rangeMs, outages }: OutageRow): string {
  if (!rangeMs) return 'never recover';
  const range = [...new Set(rangeMs.map(outageText))].join(' to ');
  return outages.length > 1 ? `longest ${range}` : range;
}

function whereText({ switchNames, switchCount, vlans, vlanCount }: OutageRow): string {
  const unnamedSwitches = switchCount - switchNames.length;
  const switches =
    switchNames.join(', ') + (unnamedSwitches > 0 ? ` and ${pluralize(unnamedSwitches, 'other switch')}` : '');
  const list = `${vlanCount === 1 ? 'VLAN' : 'VLANs'} ${vlans.replaceAll(',', ', ')}`;
  return `on ${switches}, in ${vlans.length > MAX_VLAN_CHARACTERS ? pluralize(vlanCount, 'VLAN') : list}`;
}

function describeOutages({ outages }: OutageRow): string {
  const spans = outages.map(([fromMs, toMs]) => {
    const start = fromMs === 0 ? 'the failure' : formatMs(fromMs);
    return `from ${start} ${toMs === null ? 'on' : `to ${outageText(toMs)}`}`;
  });
  return `Out ${spans.join(', and ')}`;
}
