import type { AffectedUsers, Outage } from '@stplab/measure';
import { vlanListText } from '@stplab/topology';
import { groups, max, min, sort, sum } from 'd3-array';
import type { OutageRow, WhoIsOut } from './data.ts';
import { harmOfOutage } from './harm.ts';

const MAX_ROWS = 8;
const MAX_NAMES = 3;

/**
 * Summarises the users who lose service in one fault. Each entry of `affected` is a group of users in one VLAN on one
 * switch, and thousands of groups must fit a drawing and a short timeline.
 */
export function summariseWhoIsOut(
  affected: readonly AffectedUsers[],
  deviceIndexes: ReadonlyMap<string, number>,
): WhoIsOut {
  const switches = groups(affected, ({ bridge }) => bridge).flatMap(([bridge, onBridge]): WhoIsOut['switches'] => {
    const device = deviceIndexes.get(bridge);
    return device === undefined ? [] : [[device, sum(onBridge, ({ users }) => users), rangeOf(onBridge)?.[1] ?? null]];
  });
  const rows = groupSimilarOutages(affected).map(rowOf);
  return { switches, rows: sort(rows, ({ rangeMs }) => -(rangeMs?.[1] ?? Number.MAX_VALUE)) };
}

/**
 * Splits the groups of users into rows with similar outages. It rounds the times to fewer and fewer digits until there
 * are few enough rows. A row never mixes two levels of harm.
 */
function groupSimilarOutages(affected: readonly AffectedUsers[]): AffectedUsers[][] {
  const groupedBy = (timesOf: (outages: Outage[]) => string): AffectedUsers[][] =>
    groups(affected, ({ outageMs, outages }) => harmOfOutage(outageMs) + timesOf(outages)).map(([, row]) => row);
  for (const digits of [2, 1]) {
    const rounded = (ms: number | null): string => (ms === null ? 'never' : Math.round(ms).toPrecision(digits));
    const rows = groupedBy((outages) => outages.flat().map(rounded).join());
    if (rows.length <= MAX_ROWS) return rows;
  }
  return groupedBy(() => '');
}

function rowOf(row: AffectedUsers[]): OutageRow {
  const names = [...new Set(row.map(({ bridge }) => bridge))];
  const vlans = sort(new Set(row.map(({ vlan }) => vlan)));
  return {
    users: sum(row, ({ users }) => users),
    switchNames: names.slice(0, MAX_NAMES),
    switchCount: names.length,
    vlans: String(vlanListText(vlans)),
    vlanCount: vlans.length,
    rangeMs: rangeOf(row),
    outages: mergeOverlapping(row.flatMap(({ outages }) => outages)),
  };
}

function rangeOf(row: readonly AffectedUsers[]): OutageRow['rangeMs'] {
  const lengthsMs = row.map(({ outageMs }) => outageMs ?? Infinity);
  const longestMs = max(lengthsMs) ?? Infinity;
  return longestMs === Infinity ? null : [min(lengthsMs) ?? longestMs, longestMs];
}

/** Merges overlapping outages, and returns them in order of time. */
function mergeOverlapping(outages: Outage[]): Outage[] {
  const mergedOutages: Outage[] = [];
  for (const [fromMs, toMs] of sort(outages, ([startMs]) => startMs)) {
    const last = mergedOutages.at(-1);
    if (!last || (last[1] !== null && fromMs > last[1])) mergedOutages.push([fromMs, toMs]);
    else if (last[1] !== null) last[1] = toMs === null ? null : Math.max(last[1], toMs);
  }
  return mergedOutages;
}
