import { expect, test } from 'vitest';
import { csvChunks } from './csv.ts';

function csvWith(name) {
  const probes = [{ from: name, to: name, reachable: true, outageMs: 2 }];
  return [...csvChunks({ runtime: 'sim', steps: [{ run: 0, action: 'cut', target: name, probes }] })].join('');
}

const FORMULAS = ['=1+1', '+1+1', '-1+1', '@SUM(1)', ' =1+1', '"=1+1"', '＝1+1'];

test.for(['', 'a;', 'a\t', 'a\n', 'a\r', 'a\r\n', ';;', 'a,b;', '=1;'])(
  'a formula after %j stays text where semicolons, tabs or line breaks separate the cells',
  (before) => {
    for (const formula of FORMULAS) {
      const csv = csvWith(before + formula);
      expect(csv).toContain(`'${formula.replaceAll('"', '""')}`);
      // A reader that expects another separator does not see our quotes at the start of a cell, so it splits here.
      for (const cell of csv.split(/[,;\t\r\n]/)) expect(cell).not.toMatch(/^[ "]*[=+\-@＝]/);
    }
  },
);

test.for(['east:1 -- root:2', 'a;b', 'a=b', 'a; b-c'])('the name %j is written as it is', (name) => {
  expect(csvWith(name)).toContain(`,cut,${name},`);
});
