import { expect, test } from 'vitest';
import { writeCampus } from '../../packages/bench/src/assess/campus-configs.ts';
import { readNetwork } from '../../packages/cli/src/read-network.ts';
import { withSettings } from '../../packages/topology/src/index.ts';
import { compareWithSlowWay, MIXES, randomNetwork } from '../support/assess-both-ways.ts';
import { scratch } from '../support/command.ts';

/** `scripts/assess-search.js` tries as many more as there is time for. */
const SEEDS = [1, 2];

test.for(Object.entries(MIXES))('the shortcuts agree with the slow way under %s', async ([, protocols]) => {
  let harmful = 0;
  for (const seed of SEEDS) {
    const comparison = await compareWithSlowWay(randomNetwork(seed, protocols), seed);
    expect(comparison.differences).toEqual([]);
    harmful += comparison.harmful;
  }
  expect(harmful).toBeGreaterThan(0);
});

test.for(['pvst', 'rstp'])('and for links that lose one direction under %s', async (protocol) => {
  const { differences, harmful } = await compareWithSlowWay(randomNetwork(3, [protocol]), 3, ['one-way']);
  expect(differences).toEqual([]);
  expect(harmful).toBeGreaterThan(0);
});

test('and where an MST region meets a PVST+ closet with more VLANs than its hold count', async (context) => {
  const folder = scratch(context);
  writeCampus(folder, { switches: 6, vlans: 12, mode: 'mst' });
  const lab = withSettings(readNetwork([folder]).lab, 'acc1-1', { protocol: 'rapid-pvst' });
  const { differences, harmful } = await compareWithSlowWay(lab, 1, ['kill']);
  expect(differences).toEqual([]);
  expect(harmful).toBeGreaterThan(0);
});
