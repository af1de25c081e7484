import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { transitionCache } from '../../packages/chart/src/index.ts';
import { runLab } from '../../packages/orchestrator/src/index.ts';
import { singleFailures } from '../../packages/studies/src/sweep.ts';
import { MIXES, randomNetwork } from '../support/assess-both-ways.ts';
import { scratch } from '../support/command.ts';

afterEach(() => void (transitionCache.enabled = true));

test.for(Object.entries(MIXES))(
  'under %s, the events are those that XState gives unaided',
  async ([, mix], context) => {
    const lab = randomNetwork(4, mix);
    const failures = singleFailures(lab);
    const scenario = [...failures.slice(0, 2), failures.at(-1)].flatMap((failure) => failure.lab.scenario);
    const eventsWith = async (enabled) => {
      transitionCache.enabled = enabled;
      const out = join(scratch(context), 'out');
      await runLab({ ...lab, scenario }, { runtime: 'sim', seed: 1, out });
      return readFileSync(join(out, 'events.ndjson'), 'utf8').split('\n');
    };
    const cached = await eventsWith(true);
    expect(cached.filter((line) => line.includes('"forwarding"')).length).toBeGreaterThan(lab.links.length);
    expect(cached).toEqual(await eventsWith(false));
  },
);
