import { describe, expect, it } from 'vitest';
import { Network, TRIANGLE } from './testing/network.ts';

const instances = (first = 32768, second = 32768) => [
  { id: 1, vlans: [10], priority: first },
  { id: 2, vlans: [20], priority: second },
];
const MSTP = { protocol: 'mstp', mst: { instances: instances() } } as const;
const inEachTree = (net, end) => [0, 1, 2].map((tree) => net.roleAndState(end, tree));
const spans = (net) =>
  [1, 10, 20].every((vlan) => !net.activeTopology(vlan).hasLoop && net.activeTopology(vlan).islands === 1);

describe('one region', () => {
  const region = () =>
    new Network(
      { a: {}, b: { mst: { instances: instances(4096) } }, c: { mst: { instances: instances(32768, 4096) } } },
      TRIANGLE,
      MSTP,
    );

  it('gives each instance its own root and its own blocked port, with no timer', () => {
    const net = region().start(1500);
    expect([0, 1, 2].map((tree) => net.tree('a', tree).rootId)).toEqual([
      '8000.020000000001',
      '1001.020000000002',
      '1002.020000000003',
    ]);
    expect([net.roleAndState('c:2', 0), net.roleAndState('c:1', 1), net.roleAndState('b:1', 2)]).toEqual(
      Array(3).fill('alternate discarding'),
    );
    expect([spans(net), net.loops]).toEqual([true, []]);
  });

  it('counts hops and internal cost, and leaves message age and external cost alone', () => {
    const net = region().start();
    expect(net.sentBy('b:2').at(-1)!.bpdu).toMatchObject({
      // Flags and digest as in the captured Cisco region, which has the same mapping.
      flags: 0x7c,
      configId: { digest: '9357ebb7a8d74dd5fef4f2bab50531aa' },
      messageAgeS: 0,
      rootPathCost: 0,
      bridgeId: '8000.020000000001',
      cistBridgeId: '8000.020000000002',
      internalRootPathCost: 20000,
      remainingHops: 19,
      instances: [
        { flags: 0x7c, remainingHops: 20, bridgePriority: 4096, portPriority: 128 },
        { flags: 0x78, remainingHops: 19, internalRootPathCost: 20000 },
      ],
    });
  });

  it('disturbs only the instances that used a link', () => {
    const net = region().start();
    net.after(10_000, () => net.cut('c:1'));
    const changed = net.events.filter(({ type }) => type === 'topology-change').map(({ tree }) => tree);
    expect([...new Set(changed)].sort()).toEqual([0, 2]);
  });

  it("uses a port's cost and priority in one instance", () => {
    const ports = { 2: { trees: { 1: { cost: 20000, priority: 16 } } } };
    const costs = { 1: { trees: { 2: { cost: 30000, priority: 128 } } } };
    const net = new Network({ a: { ports }, b: { ports: costs } }, ['a:1 b:1', 'a:2 b:2'], MSTP).start();
    expect([0, 1, 2].map((tree) => net.tree('b', tree).rootPort)).toEqual([1, 2, 2]);
  });

  it('runs 64 instances', () => {
    const many = Array.from({ length: 64 }, (_, index) => ({ id: index + 1, vlans: [index + 2], priority: 32768 }));
    const net = new Network({ a: {}, b: {}, c: {} }, TRIANGLE, { ...MSTP, mst: { instances: many } }).start(10_000);
    net.after(10, () => net.cut('b:1'));
    expect(many.map(({ id }) => net.roleAndState('c:2', id))).toEqual(Array(64).fill('designated forwarding'));
  });

  it('lets stale information die when the root of an instance worsens but stays best', () => {
    const net = new Network({ a: { mst: { instances: instances(0) } }, b: {} }, ['a:1 b:1', 'a:2 b:2'], MSTP).start();
    net.after(30_000, () => net.set('a', { mst: { instances: instances(4096) } }));
    expect([net.tree('b', 1).rootId, spans(net)]).toEqual(['1001.020000000001', true]);
  });

  it('lets the far part of a chain longer than max hops elect its own root', () => {
    const names = [...'abcdefghi'];
    const links = names.slice(1).map((name, index) => `${names[index]}:2 ${name}:1`);
    const bridges = Object.fromEntries(names.map((name) => [name, {}]));
    const net = new Network(bridges, links, { ...MSTP, mst: { ...MSTP.mst, maxHops: 6 } }).start();
    for (const tree of [0, 1]) {
      expect(names.map((name) => net.tree(name, tree).remainingHops)).toEqual([6, 5, 4, 3, 2, 1, 6, 5, 4]);
      expect(net.tree('i', tree).rootId).toBe(net.tree('g', tree).bridgeId);
    }
    expect(Math.min(...net.sent.map(({ bpdu }) => bpdu.remainingHops))).toBe(1);
  });
});

describe('a boundary', () => {
  it.each([
    ['name', { mst: { region: 'two' } }],
    ['revision', { mst: { revision: 1 } }],
    ['digest', { mst: { instances: [{ id: 1, vlans: [11], priority: 0 }] } }],
    ['protocol', { protocol: 'rstp' }],
  ])('made by a different %s has the instances follow the CIST', (_, a: any) => {
    const net = new Network({ a, b: { mst: { instances: instances(0) } } }, ['a:1 b:1', 'a:2 b:2'], MSTP).start(100);
    expect(inEachTree(net, 'b:1')).toEqual(['root forwarding', 'master forwarding', 'master forwarding']);
    expect(inEachTree(net, 'b:2')).toEqual(Array(3).fill('alternate discarding'));
    expect(net.port('b:1').boundary).toBe('rstp');
    expect(net.tree('b')).toMatchObject({ rootPathCost: 20000, regionalRootId: '8000.020000000002' });
  });

  it('makes a region look like one bridge, one second of age and one cost away', () => {
    const bridges = { a: { protocol: 'rstp' }, b: {}, c: {}, d: { protocol: 'rstp' } } as const;
    const net = new Network(bridges, ['a:1 b:1', 'b:2 c:1', 'c:2 d:1'], MSTP).start(100);
    expect(inEachTree(net, 'c:2')).toEqual(Array(3).fill('designated forwarding'));
    expect(net.tree('d').rootPathCost).toBe(40000);
    expect(net.port('d:1').designatedBridgeId).toBe('8000.020000000002');
    expect(net.sentBy('c:2').at(-1)!.bpdu.messageAgeS).toBe(1);
    // The captured Cisco switches set the Master flag in the same way.
    expect(net.sentBy('b:2').at(-1)!.bpdu.instances[0].flags & 0x80).toBe(0x80);
  });

  it('forms when the root of a mesh of four moves to another region, and goes when it returns', () => {
    const links = ['a:1 b:1', 'a:2 c:1', 'a:3 d:1', 'b:2 c:2', 'b:3 d:2', 'c:3 d:3'];
    const net = new Network({ a: {}, b: {}, c: {}, d: {} }, links, MSTP).start();
    net.after(60_000, () => net.set('a', { mst: { region: 'two' } }));
    expect(net.tree('d')).toMatchObject({ rootId: '8000.020000000001', regionalRootId: '8000.020000000002' });
    expect(inEachTree(net, 'b:1')).toEqual(['root forwarding', 'master forwarding', 'master forwarding']);
    expect(inEachTree(net, 'c:1')).toEqual(Array(3).fill('alternate discarding'));
    expect(spans(net)).toBe(true);
    net.after(60_000, () => net.set('a', { mst: { region: 'one' } }));
    expect([inEachTree(net, 'c:1'), spans(net)]).toEqual([Array(3).fill('root forwarding'), true]);
  });

  it('is blocked by loop guard in every instance', () => {
    const net = new Network(
      { a: { protocol: 'rstp' }, b: { everyPort: { loopGuard: true } } },
      ['a:1 b:1'],
      MSTP,
    ).start();
    net.after(60_000, () => net.muted.add('a:1'));
    expect(inEachTree(net, 'b:1')).toEqual(Array(3).fill('designated discarding loop-guard'));
    net.after(2100, () => net.muted.clear());
    expect(inEachTree(net, 'b:1')).toEqual(['root forwarding', 'master forwarding', 'master forwarding']);
  });
});
