import { readFileSync } from 'node:fs';
import { Random } from '@stplab/clock';
import { PROTOCOLS } from '@stplab/node/model';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import * as z from 'zod';
import { randomLab } from '../../../generate/src/index.ts';
import { formatLab, labJsonSchema, parseLab, withSettings } from '../index.ts';
import { EVERYTHING } from '../testing/labs.ts';

test('a lab with every key loads back equal', () => {
  const lab = parseLab(EVERYTHING);
  expect(parseLab(formatLab(lab))).toEqual(lab);
});

test('so does one whose settings were changed', () => {
  const lab = withSettings(parseLab(EVERYTHING), 'access', { vlans: { 99: {} } });
  expect(parseLab(formatLab(lab))).toEqual(lab);
});

test('so do random labs with a step made in code for each link', () => {
  for (let seed = 0; seed < 18; seed++) {
    const random = new Random(seed);
    const network = randomLab(random, { protocols: PROTOCOLS, vlans: seed % 3, regions: 2 });
    const scenario = network.links.map(({ index }) => ({
      action: {
        kind: 'impair',
        link: index,
        from: random.pick([0, 1, null]),
        impairments: { loss: random.below(1000) / 1000 },
      },
      expect: [],
      afterMs: random.fraction() * 2000,
    }));
    expect(parseLab(formatLab({ ...network, scenario })), `seed ${seed}`).toEqual({ ...network, scenario });
  }
});

// Users keep their run folders, so never rewrite these files. A change of meaning needs a new version of the format.
test('a lab that the first release saved still means the same', () => {
  const saved = (name: string) => readFileSync(new URL(`saved/${name}`, import.meta.url), 'utf8');
  expect(parseLab(saved('version-1.yaml'))).toMatchObject(JSON.parse(saved('version-1.json')));
});

test('the text is short, with shared keys as defaults', () => {
  const text = `version: 1
name: lab
defaults: {protocol: stp}
bridges:
  a: {priority: 4096}
  b: {}
hosts: [pc]
links:
  - [a:1, b:1]
  - {endpoints: [pc, b:2], delay: 2ms}
scenario:
  - cut: [a, b]
    expect: {max-convergence: 1.5s}
`;
  expect(formatLab(parseLab(text))).toBe(text);
});

test('the JSON Schema takes a good lab, and not a wrong key or value', () => {
  const schema = z.fromJSONSchema(labJsonSchema());
  const takes = (text: string) => schema.safeParse(parse(text)).success;
  expect(takes(EVERYTHING)).toBe(true);
  expect(takes(formatLab(parseLab(EVERYTHING)))).toBe(true);
  expect(takes('name: x')).toBe(false);
  expect(takes('bridges: { a: { priorty: 1 } }')).toBe(false);
  expect(takes('bridges: { a: { ports: { 1: { cost: 0 } } } }')).toBe(false);
  expect(takes('bridges: [a]\nscenario: [{ cut: [a, b, c] }]')).toBe(false);
});
