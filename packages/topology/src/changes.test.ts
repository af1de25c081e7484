import { describe, expect, test } from 'vitest';
import { withProtocol } from '../../generate/src/index.ts';
import { delivers, hasCarrier, linkCondition, parseLab, withSettings } from './index.ts';
import { afterScenario, bridgeOf, EVERYTHING, refusal } from './testing/labs.ts';

describe('withSettings', () => {
  const lab = parseLab(EVERYTHING);

  test('merges at every depth, and leaves the rest alone', () => {
    const changed = withSettings(lab, 'core1', {
      vlans: { 20: { priority: 0 } },
      ports: { 'Port-channel1': { cost: 9 } },
    });
    expect(bridgeOf(changed, 'core1').vlans.find(({ id }) => id === 20)).toMatchObject({ priority: 0, helloS: 2 });
    expect(bridgeOf(changed, 'core1').ports.at(-1)).toMatchObject({
      cost: 9,
      rootGuard: true,
      trees: { 10: { cost: 7 } },
    });
    expect(changed.bridges[1]).toBe(lab.bridges[1]);
    expect(lab).toEqual(parseLab(EVERYTHING));
  });

  test('restores a default for null, and works out again what followed from a key', () => {
    const { priority, ports } = bridgeOf(
      withSettings(lab, 'access', { uplinkfast: false, ports: { 2: { cost: null } } }),
      'access',
    );
    expect([priority, ports[1].cost]).toEqual([32768, 4]);
  });
});

describe('withProtocol', () => {
  const lab = parseLab(`
    bridges: { root: { priority: 4096 }, left: , right: , leaf: , stub: }
    links: [[root, left], [root, right], [left, right], [leaf, left], [leaf, right], [stub, right]]`);
  const having = (changed, feature) => changed.bridges.filter(({ config }) => config[feature]).map(({ name }) => name);

  test("gives each bridge the protocol and that protocol's defaults", () => {
    expect(bridgeOf(withProtocol(lab, 'PVST+'), 'stub')).toMatchObject({
      protocol: 'pvst',
      ports: [{ cost: 4, edge: false }],
    });
  });

  test('puts UplinkFast where there is an alternate port and no bridge below, and BackboneFast on all', () => {
    const changed = withProtocol(lab, 'pvst++uplinkfast+backbonefast');
    expect(having(changed, 'uplinkFast')).toEqual(['leaf']);
    expect(having(changed, 'backboneFast')).toHaveLength(5);
  });

  test('keeps a feature unless the protocol lacks it, or the change is exact', () => {
    const fast = withProtocol(lab, 'stp+uplinkfast');
    expect(having(withProtocol(fast, 'pvst'), 'uplinkFast')).toEqual(['leaf']);
    expect(having(withProtocol(fast, 'stp', { exact: true }), 'uplinkFast')).toEqual([]);
    expect(withProtocol(fast, 'rstp').bridges[3]).toMatchObject({
      keys: { protocol: 'rstp' },
      config: { priority: 32768 },
    });
  });

  test('refuses what cannot work', () => {
    expect(refusal(() => withProtocol(lab, 'rstp+uplinkfast'))).toContain('only under stp and pvst');
    expect(refusal(() => withProtocol(lab, 'stp+uplnkfast'))).toContain('did you mean "uplinkfast"?');
    const later = parseLab('bridges: { a: { protocol: stp } }\nscenario: [{ set: a, to: { priority: 1 } }]');
    expect(refusal(() => withProtocol(later, 'rstp'))).toContain('multiple of 4096');
  });
});

describe('conditions', () => {
  const PAIR = 'bridges: [a, b]\nlinks: [{ endpoints: [a, b], name: x, delay: 1ms }]\nscenario: ';

  test.each([
    ['[cut: x]', false, false, false],
    ['[blackhole: x]', true, false, false],
    ['[{ blackhole: x, from: b }]', true, true, false],
    ['[{ impair: x, from: a, loss: 100% }]', true, false, true],
    ['[cut: x, blackhole: x, restore: x, flap: x]', true, true, true],
    ['[kill: b, freeze: b]', false, false, false],
    ['[freeze: b]', true, false, false],
    ['[together: [kill: a, freeze: b], restore: a, restore: b]', true, true, true],
    ['[{ set: a, to: { ports: { 1: { shutdown: true } } } }]', false, false, false],
  ])('after %s: carrier %s, forth %s, back %s', (steps, ...expected) => {
    const conditions = afterScenario(PAIR + steps);
    const [link] = conditions.lab.links;
    expect([hasCarrier(conditions, link), delivers(conditions, link, 0), delivers(conditions, link, 1)]).toEqual(
      expected,
    );
  });

  test("impair adds to a link's own impairments", () => {
    const conditions = afterScenario(`${PAIR}[{ impair: x, from: b, loss: 1% }]`);
    expect(linkCondition(conditions, conditions.lab.links[0]).impairments).toEqual([
      { delayMs: 1 },
      { delayMs: 1, loss: 0.01 },
    ]);
  });

  test('a member of a port channel is shut down alone', () => {
    const conditions = afterScenario(`
      bridges: { a: { ports: { 1: { shutdown: true } } }, b: }
      links: [{ endpoints: [a, b], channel: 1 }, { endpoints: [a, b], channel: 1 }]`);
    expect(conditions.lab.links.map((link) => hasCarrier(conditions, link))).toEqual([false, true]);
  });
});
