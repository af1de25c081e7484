import { encodeProtocolFrame, PROVIDER_BPDU_ADDRESS } from '@stplab/wire';
import { describe, expect, test } from 'vitest';
import { CHARTS } from '../index.ts';
import type { BridgeSpec } from '../testing/configs.ts';
import { Network, triangle } from '../testing/network.ts';

const RUNNING = ['stp', 'rstp', 'mstp', 'pvst', 'rapid-pvst'] as const;
const treeOf = (protocol: string) => (protocol.endsWith('pvst') ? 1 : 0);
const tcn = { source: 2, tag: null, bpdu: { kind: 'tcn', version: 0 } } as const;
const ieee = encodeProtocolFrame({ kind: 'ieee', ...tcn });
const sstp = encodeProtocolFrame({ kind: 'sstp', ...tcn, tag: { vlan: 2, priority: 7 }, originVlan: 2 });
const lone = (spec: BridgeSpec) => new Network({ a: spec }, ['a:1']).bridges.a;

describe('what becomes of a frame', () => {
  const off = { protocol: 'pvst', each: { trunk: [1, 2] }, vlans: { 2: { stp: false } } } satisfies BridgeSpec;

  test.for([
    [{ protocol: 'none' }, 'relay', 'relay'],
    [{ protocol: 'none', bpdus: 'drop' }, 'consumed', 'consumed'],
    [{ protocol: 'stp' }, 'consumed', 'relay'],
    [{ protocol: 'rstp', bpdus: 'drop' }, 'consumed', 'relay'],
    [{ protocol: 'mstp' }, 'consumed', 'consumed'],
    [{ protocol: 'mstp', mst: { pvstSimulation: false } }, 'consumed', 'relay'],
    [off, 'consumed', 'relay'],
    [{ ...off, bpdus: 'drop' }, 'consumed', 'consumed'],
    [{ ...off, each: { untaggedVlan: 2 } }, 'relay', 'relay'],
  ] as const)('under %j an IEEE BPDU is %s and a PVST+ one %s', ([spec, ...expected]) => {
    const { protocol } = lone(spec);
    expect([protocol.receive(1, ieee), protocol.receive(1, sstp)]).toEqual(expected);
  });

  test('bad ones are counted', () => {
    const { protocol } = lone({});
    const tagged = encodeProtocolFrame({ kind: 'ieee', ...tcn, tag: { vlan: 2, priority: 0 } });
    const receptions = [ieee.subarray(0, 18), tagged, ieee].map((frame) => protocol.receive(1, frame));
    expect(receptions).toEqual(['invalid', 'invalid', 'consumed']);
    expect(protocol.status().bpdus[1]).toEqual({ sent: 1, received: 1, invalid: 2 });
  });

  test("a provider bridge's BPDU is dropped", () => {
    const { protocol } = lone({});
    expect(protocol.receive(1, ieee.with(5, PROVIDER_BPDU_ADDRESS % 256))).toBe('consumed');
    expect(protocol.isAtRest()).toBe(true);
  });

  test('a bridge with no protocol has no tree, and its neighbours see through it', () => {
    const { r, a, b } = triangle({ a: { protocol: 'none' } });
    expect([a.protocol.status().trees, a.events]).toEqual([{}, []]);
    expect(b.tree()).toMatchObject({ rootId: r.tree().bridgeId, rootPort: 2 });
  });
});

describe.for(RUNNING)('%s', (protocol) => {
  const tree = treeOf(protocol);

  test('a port that is shut down is disabled and silent', () => {
    const { network, r } = triangle({}, { protocol });
    r.set({ ports: { 3: { shutdown: true } } });
    network.run(10);
    expect([r.tree(tree).ports[3].role, r.frames(3, 81.25)]).toEqual(['disabled', []]);
    r.set({ ports: {} });
    expect(r.tree(tree).ports[3].role).toBe('designated');
  });

  test('BPDU filter neither sends nor hears', () => {
    const { b } = triangle({ b: { ports: { 2: { bpduFilter: true } } } }, { protocol });
    expect([b.port(2, tree), b.frames(2)]).toEqual(['designated forwarding', []]);
  });

  test('the same configuration again disturbs nothing', () => {
    const { network, r, a, b } = triangle({}, { protocol });
    for (const bridge of [r, a, b]) bridge.set({});
    network.run(30);
    expect([r, a, b].flatMap(({ events }) => events.filter(({ atS }) => atS > 81))).toEqual([]);
  });

  test('a new priority moves the root without a restart', () => {
    const { network, r, b } = triangle({}, { protocol });
    b.set({ priority: 0 });
    network.run(60);
    expect(r.tree(tree)).toMatchObject({ rootId: b.tree(tree).bridgeId, rootPort: 2 });
    expect(b.events.filter(({ type }) => type === 'tree-removed')).toEqual([]);
  });

  test('a change of protocol ends the tree and starts another on the live ports', () => {
    const { network, b } = triangle({ b: { protocol: protocol === 'stp' ? 'rstp' : 'stp' } }, { priority: 4096 });
    b.set({ protocol });
    expect(b.events.find(({ atS }) => atS > 81)).toMatchObject({ type: 'tree-removed', tree: 0 });
    network.run(60);
    expect(b.port(1, tree)).toBe('root forwarding');
  });

  test('inspect names only states that CHARTS has', () => {
    const { b } = triangle({}, { protocol });
    const { charts, reason, lastReceived } = b.protocol.inspect(tree, 2);
    expect(Object.keys(charts).length).toBeGreaterThan(5);
    for (const [id, states] of Object.entries(charts)) {
      const names = CHARTS.find((chart) => chart.id === id).states.map(({ name }) => name);
      expect(names).toEqual(expect.arrayContaining(states));
    }
    expect([reason.comparison?.decidedBy, lastReceived?.kind]).toEqual([expect.any(String), expect.any(String)]);
    expect([b.protocol.inspect(9, 2), b.protocol.inspect(tree, 9)]).toEqual([null, null]);
  });

  test('once stopped it is silent', () => {
    const { network, r } = triangle({}, { protocol });
    r.protocol.stop();
    network.run(60);
    expect(r.sent.filter(({ atS }) => atS > 81.25)).toEqual([]);
  });
});

test('charts have ids of their own', () => {
  expect(new Set(CHARTS.map(({ id }) => id)).size).toBe(CHARTS.length);
});
