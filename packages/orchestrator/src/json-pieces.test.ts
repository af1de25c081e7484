import fc from 'fast-check';
import { expect, test } from 'vitest';
import { INDENTED, jsonChunks, LINE_PER_STEP, ONE_LINE } from './json-pieces.ts';

const textOf = (document, layout) => [...jsonChunks(document, layout)].join('');

test('the pieces of any document join into what JSON.stringify writes', () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 9, stringUnit: 'binary' }), (value) => {
    const document = { absent: undefined, holes: [undefined, NaN], when: new Date(0), empty: [{}, []], value };
    expect(textOf(document, INDENTED)).toBe(`${JSON.stringify(document, null, 2)}\n`);
    expect(textOf(document, ONE_LINE)).toBe(`${JSON.stringify(document)}\n`);
    expect(JSON.parse(textOf(document, LINE_PER_STEP))).toEqual(JSON.parse(JSON.stringify(document)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a result that is longer than any string can be written', () => {
  const step = { bridges: { core: { trees: { 0: 'x'.repeat(2 ** 20) } } } };
  let characters = 0;
  for (const chunk of jsonChunks({ steps: Array(520).fill(step) }, INDENTED)) characters += chunk.length;
  expect(characters).toBeGreaterThan(2 ** 29);
}, 60_000);
