import { CHARTS, describeFamilies } from '@stplab/protocol/charts';
import { expect, it } from 'vitest';
import { diagramsOf } from './figures.ts';
import { chartsPage } from './markdown.ts';

it('docs/charts.md shows the charts as they are ("npm run charts" writes it again)', async () => {
  await expect(chartsPage(describeFamilies())).toMatchFileSnapshot('../../../../docs/charts.md');
});

it('leaves no state and no transition out of the figures', () => {
  for (const chart of CHARTS) {
    const figures = diagramsOf(chart);
    expect(new Set(figures.flatMap(({ states }) => states))).toEqual(new Set(chart.states));
    expect(new Set(figures.flatMap(({ transitions }) => transitions))).toEqual(new Set(chart.transitions));
  }
});
