import { parseLab } from '@stplab/topology';
import { expect, test } from 'vitest';
import { hasExpectations, verdictOn } from './verdict.ts';

const PASSED = { ok: true };
const converged = { ok: true, converged: true };

test('a run that passes speaks of expectations only if the lab states some', () => {
  expect(verdictOn(PASSED, [converged], true)).toContain('All expectations passed.');
  expect(verdictOn(PASSED, [converged], false)).toContain('Every step converged.');
});

test('a step that was cut short is not said to have converged', () => {
  expect(verdictOn(PASSED, [converged, { ok: true, converged: null }], false)).toContain('No step failed.');
});

test.for([
  ['scenario: [{ kill: b }]', false],
  ['expect: { root: a }', true],
  ['scenario: [{ kill: b, expect: { root: a } }]', true],
])('a lab with "%s" has expectations: %s', ([keys, expected]) => {
  expect(hasExpectations(parseLab(`bridges: [a, b]\nlinks: [[a, b]]\n${keys}`))).toBe(expected);
});
