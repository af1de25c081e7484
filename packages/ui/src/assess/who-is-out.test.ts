import type { AffectedUsers, Outage } from '@stplab/measure';
import { expect, test } from 'vitest';
import { summariseWhoIsOut } from './who-is-out.ts';

function users(bridge: string, vlan: number, ...outages: Outage[]): AffectedUsers {
  const longestMs = Math.max(...outages.map(([fromMs, toMs]) => (toMs ?? Infinity) - fromMs));
  return { bridge, vlan, users: 12, outageMs: longestMs === Infinity ? null : longestMs, outages };
}

test('users whose outages are alike share a row, and a second outage keeps its gap', () => {
  const affected = [users('a', 10, [0, 30_010]), users('b', 11, [0, 30_020]), users('b', 20, [0, 2000], [5000, 6000])];
  expect(summariseWhoIsOut(affected, new Map()).rows).toMatchObject([
    { users: 24, switchNames: ['a', 'b'], vlans: '10,11', rangeMs: [30_010, 30_020], outages: [[0, 30_020]] },
    {
      users: 12,
      outages: [
        [0, 2000],
        [5000, 6000],
      ],
    },
  ]);
});

test('4,000 groups that all differ fit a few rows, and users who never recover get a row of their own', () => {
  const affected = Array.from({ length: 4000 }, (_, index) =>
    users(`closet${index >> 2}`, 1 + (index % 4), [index % 7, index === 3999 ? null : 10 + 12 * index]),
  );
  const { rows, switches } = summariseWhoIsOut(affected, new Map([['closet999', 5]]));
  expect(rows.map(({ users, rangeMs }) => [users / 12, rangeMs?.[1] ?? 'never'])).toEqual([
    [1, 'never'],
    [3166, 47_985],
    [750, 9988],
    [83, 989],
  ]);
  expect(rows[0]?.outages).toEqual([[2, null]]);
  expect(switches).toEqual([[5, 48, null]]);
});
