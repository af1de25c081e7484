import type { AffectedUsers, Outage } from '@stplab/measure';
import { vlanListText } from '@stplab/topology';
import { groups, max, min, sort, sum } from 'd3-array';
import type { OutageRow, WhoIsOut } from './data.ts';
import { harmOfOutage } from './harm.ts';

const MOST_ROWS = 8;
const MOST_NAMES = 3;

/** Condenses the users whom one fault puts out, so that thousands of groups fit a drawing and a short timeline. */
export function whoIsOut(affected: readonly AffectedUsers[], deviceIndexes: ReadonlyMap<string, number>): WhoIsOut {
  const switches = groups(affected, ({ bridge }) => bridge).flatMap(([bridge, onBridge]): WhoIsOut['switches'] => {
    const device = deviceIndexes.get(bridge);
    return device === undefined ? [] : [[device, sum(onBridge, ({ users }) => users), rangeOf(onBridge)?.[1] ?? null]];
  });
  const rows = alike(affected).map(rowOf);
  return { switches, rows: sort(rows, ({ rangeMs }) => -(rangeMs?.[1] ?? Number.MAX_VALUE)) };
}

/** Compares times to fewer and fewer digits until the rows are few enough. A row never mixes two levels of harm. */
function alike(affected: readonly AffectedUsers[]): AffectedUsers[][] {
  const groupedBy = (timesOf: (outages: Outage[]) => string): AffectedUsers[][] =>
    groups(affected, ({ outageMs, outages }) => harmOfOutage(outageMs) + timesOf(outages)).map(([, row]) => row);
  for (const digits of [2, 1]) {
    const rounded = (ms: number | null): string => (ms === null ? 'never' : Math.round(ms).toPrecision(digits));
    const rows = groupedBy((outages) => outages.flat().map(rounded).join());
    if (rows.length <= MOST_ROWS) return rows;
  }
  return groupedBy(() => '');
}

function rowOf(row: AffectedUsers[]): OutageRow {
  const names = [...new Set(row.map(({ bridge }) => bridge))];
  const vlans = sort(new Set(row.map(({ vlan }) => vlan)));
  return {
    users: sum(row, ({ users }) => users),
    switchNames: names.slice(0, MOST_NAMES),
    switchCount: names.length,
    vlans: String(vlanListText(vlans)),
    vlanCount: vlans.length,
    rangeMs: rangeOf(row),
    outages: united(row.flatMap(({ outages }) => outages)),
  };
}

function rangeOf(row: readonly AffectedUsers[]): OutageRow['rangeMs'] {
  const lengthsMs = row.map(({ outageMs }) => outageMs ?? Infinity);
  const longestMs = max(lengthsMs) ?? Infinity;
  return longestMs === Infinity ? null : [min(lengthsMs) ?? longestMs, longestMs];
}

/** Joins the outages that overlap. */
function united(outages: Outage[]): Outage[] {
  const joined: Outage[] = [];
  for (const [fromMs, toMs] of sort(outages, ([startMs]) => startMs)) {
    const last = joined.at(-1);
    if (!last || (last[1] !== null && fromMs > last[1])) joined.push([fromMs, toMs]);
    else if (last[1] !== null) last[1] = toMs === null ? null : Math.max(last[1], toMs);
  }
  return joined;
}
