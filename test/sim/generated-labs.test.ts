import { expect, test } from 'vitest';
import { generateLab } from '../../packages/generate/src/index.ts';
import { failuresOf, simulate } from '../support/labs.ts';

test.for([
  ['ring', 7, ['cut', 'restore', 'kill', 'restore']],
  ['mesh', 5, ['cut', 'restore']],
  ['grid', 7, ['cut', 'restore', 'kill', 'restore']],
  ['campus', 10, ['cut', 'restore', 'kill', 'restore']],
  ['random', 12, ['cut', 'restore', 'kill', 'restore']],
])('a generated %s of %i recovers from each fault of its scenario', async ([shape, count, actions]) => {
  const result = await simulate({
    ...generateLab(shape, count),
    probes: [{ from: 'pc', to: 'server', interval: '100ms' }],
  });
  expect(failuresOf(result)).toEqual([]);
  expect(result.steps.map(({ action }) => action)).toEqual(['boot', ...actions]);
  expect(result.steps.filter(({ probes, unpredictable }) => unpredictable || !probes[0].reachable)).toEqual([]);
});
