import { describe, expect, test } from 'vitest';
import type { BridgeSpec } from '../testing/configs.ts';
import { Network, triangle } from '../testing/network.ts';

const blockers = (bridge, port: number) =>
  Object.values(bridge.protocol.status().trees).map(({ ports }) => ports[port].blockedBy ?? ports[port].state);
const outline = ({ kind, tag, originVlan }) => [kind, tag?.vlan, originVlan].filter(Boolean).join(' ');

describe.for(['pvst', 'rapid-pvst'] as const)('%s', (protocol) => {
  const trunks: BridgeSpec = { protocol, each: { trunk: [1, 2, 3] } };

  test.for([
    [{ untaggedVlan: 5 }, ['ieee']],
    [{ trunk: [1, 5] }, ['sstp 1', 'ieee', 'sstp 5 5']],
    [{ trunk: [1, 5, 6], untaggedVlan: 5 }, ['sstp 1 1', 'ieee', 'sstp 5', 'sstp 6 6']],
    [{ trunk: [5] }, ['sstp 5 5']],
  ] as const)('a port with %j sends %j', ([each, frames]) => {
    const { a } = new Network({ a: { protocol, each } }, ['a:1']).bridges;
    expect(a.frames(1).map(outline)).toEqual(frames);
  });

  test('each VLAN has its own root, costs and system id extension', () => {
    const b = { ports: { 1: { trees: { 3: { cost: 100, priority: 128 } } } } };
    const lab = triangle({ a: { vlans: { 2: { priority: 4096 } } }, b }, trunks);
    expect([1, 2, 3].map((vlan) => [lab.b.tree(vlan).rootId, lab.b.tree(vlan).rootPort])).toEqual([
      ['8001.020000000100', 1],
      ['1002.020000000200', 2],
      ['8003.020000000100', 2],
    ]);
    const cutS = lab.network.setLink('b:1', false);
    lab.network.run(40);
    expect([1, 2, 3].map((vlan) => lab.b.history(2, cutS, vlan).length > 0)).toEqual([true, false, false]);
  });

  test('a standard bridge joins VLAN 1, and the other VLANs see through it', () => {
    const { r, a, b } = triangle({ a: { protocol: protocol === 'pvst' ? 'stp' : 'rstp' } }, trunks);
    expect([r.tree(1).rootId, b.tree(1).rootId]).toEqual(Array(2).fill(a.tree().bridgeId));
    expect(b.tree(2)).toMatchObject({ rootId: r.tree(2).bridgeId, rootPort: 2, rootPathCost: 4 });
    expect(b.tree(2).ports[1].role).toBe('alternate');
  });

  test.for([{}, { 1: { priority: 0 } }, { 2: { priority: 0 } }])(
    'native VLANs 1 and 2 block those two only, until that is mended (%j)',
    (vlans) => {
      const b = { vlans, ports: { 1: { untaggedVlan: 2 } } };
      const network = new Network({ a: {}, b }, ['a:1 b:1'], trunks).run(100);
      const ends = Object.values(network.bridges);
      for (const end of ends) {
        expect(blockers(end, 1)).toEqual(['pvid-inconsistency', 'pvid-inconsistency', 'forwarding']);
        expect(end.history(1, 1, 1)).toEqual([]);
      }
      network.bridges.b.set({ ports: {} });
      network.run(50);
      for (const end of ends) expect(blockers(end, 1)).toEqual(Array(3).fill('forwarding'));
    },
  );

  test('a mismatch that comes later is reported once, as the act of a guard, and an alternate path takes over', () => {
    const { network, b } = triangle({}, trunks);
    b.set({ ports: { 1: { untaggedVlan: 2 } } });
    network.run(60);
    expect(b.history(1, 81, 1).map(([, , cause]) => cause)).toEqual(['guard']);
    expect([b.port(2, 1), b.port(1, 3)]).toEqual(['root forwarding', 'root forwarding']);
    expect(b.protocol.inspect(1, 1).charts['port-consistency']).toEqual(['INCONSISTENT']);
    network.setLink('b:1', false);
    expect(b.tree(1).ports[1].blockedBy).toBeUndefined();
  });

  test('an access port that faces a trunk is blocked until the far end is corrected', () => {
    const network = new Network({ a: trunks, b: { protocol } }, ['a:1 b:1']).run(60);
    const { a, b } = network.bridges;
    expect(blockers(b, 1)).toEqual(['type-inconsistency']);
    a.set({ each: {} });
    network.run(50);
    expect(b.port(1, 1)).toBe('root forwarding');
  });

  test('turning one VLAN off and on leaves the others alone', () => {
    const { network, b } = triangle({}, trunks);
    b.set({ vlans: { 2: { stp: false } } });
    expect(b.events.filter(({ atS }) => atS > 81)).toMatchObject([{ type: 'tree-removed', tree: 2 }]);
    b.set({ vlans: {} });
    network.run(60);
    expect(b.port(1, 2)).toBe('root forwarding');
    expect(b.events.filter(({ atS, tree }) => atS > 81 && tree !== 2)).toEqual([]);
  });

  test('a port that leaves a VLAN is disabled there and nowhere else', () => {
    const { network, b } = triangle({}, trunks);
    b.set({ ports: { 1: { trunk: [1, 3] } } });
    network.run(40);
    expect([Object.keys(b.tree(2).ports), b.port(2, 2)]).toEqual([['2', '3'], 'root forwarding']);
    expect([1, 2, 3].map((vlan) => b.history(1, 81, vlan).length)).toEqual([0, 1, 0]);
  });

  describe('beside an MST region', () => {
    const region: BridgeSpec = { protocol: 'mstp', mst: { instances: [{ id: 1, vlans: [2], priority: 32768 }] } };

    test("hears the CIST's root in every VLAN, in version 0 BPDUs", () => {
      const { network, r, a, b } = triangle({ r: region, a: region }, trunks);
      expect([1, 2, 3].map((vlan) => [b.tree(vlan).rootId, b.port(1, vlan), b.tree(vlan).ports[2].role])).toEqual(
        Array(3).fill(['8000.020000000100', 'root forwarding', 'alternate']),
      );
      const frames = a.frames(2, 75).slice(0, 4);
      expect(frames.map(outline)).toEqual(['sstp 1', 'ieee', 'sstp 2 2', 'sstp 3 3']);
      expect(frames.map(({ bpdu }) => bpdu.version)).toEqual([0, 0, 0, 0]);
      expect([r.tree().ports[1].boundary, r.tree(1).ports[2].boundary]).toEqual([undefined, 'pvst']);
      network.setLink('b:1', false);
      network.run(31);
      expect(blockers(b, 2)).toEqual(Array(3).fill('forwarding'));
    });

    test.for([
      ['the neighbour joins the region', 'p', region, 'INSIDE_REGION'],
      ['simulation is turned off', 'm', { mst: { pvstSimulation: false } }, 'UNKNOWN'],
    ] as const)('a boundary port stops simulating when %s', ([, name, spec, state]) => {
      const network = new Network({ m: region, p: {} }, ['m:1 p:1'], trunks).run(60);
      const { m } = network.bridges;
      const chart = () => m.protocol.inspect(0, 1).charts['pvst-simulation'];
      expect(chart()).toEqual(['SIMULATING']);
      network.bridges[name].set(spec);
      network.run(10);
      expect(chart()).toEqual([state]);
      expect(new Set(m.frames(1, 61).map(({ kind }) => kind))).toEqual(new Set(['ieee']));
    });

    test("a VLAN's better root blocks a designated boundary port, until that is corrected", () => {
      const network = new Network({ m: region, p: { vlans: { 3: { priority: 0 } } } }, ['m:1 p:1'], trunks).run(60);
      const { m, p } = network.bridges;
      expect(blockers(m, 1)).toEqual(Array(2).fill('pvst-inconsistency'));
      p.set({ vlans: {} });
      network.run(60);
      expect(blockers(m, 1)).toEqual(Array(2).fill('forwarding'));
    });

    test.for([
      [4096, 'forwarding'],
      [8192, 'pvst-inconsistency'],
    ] as const)("with VLAN 1's root at 8192 and the others' at %d, the root port is %s", ([priority, expected]) => {
      const p = { priority, vlans: { 1: { priority: 8192 } } };
      const { m } = new Network({ m: region, p }, ['m:1 p:1'], trunks).run(60).bridges;
      expect([m.tree().rootPort, blockers(m, 1)[0]]).toEqual([1, expected]);
    });

    test('a topology change in one VLAN beyond the root port flushes the region, and comes to an end', () => {
      const p = { priority: 4096, vlans: { 1: { priority: 8192 } }, ports: { 2: { trunk: [2] } } };
      const network = new Network({ m: region, p }, ['m:1 p:1', 'm:2', 'p:2'], trunks).run(120);
      const { m } = network.bridges;
      network.setLink('p:2', false);
      network.setLink('p:2', true);
      network.run(35);
      expect(m.flushes).toContainEqual({ atS: expect.toSatisfy((atS) => atS > 120), tree: 1, port: 2 });
      network.run(80);
      expect(Object.values(network.bridges).map(({ protocol }) => protocol.isAtRest())).toEqual([true, true]);
    });

    test("the region's own information, tunnelled back to its root port, blocks that port", () => {
      const specs: Record<string, BridgeSpec> = {
        s: { protocol: 'rstp', priority: 0 },
        m: region,
        p: { each: { cost: 100, trunk: [1, 2, 3] }, ports: { 1: { cost: 4 } } },
      };
      const { m } = new Network(specs, ['s:1 m:1', 'm:2 p:1', 'p:2 s:2'], trunks).run(90).bridges;
      expect(m.port(1)).toBe('root discarding pvst-inconsistency');
    });

    test('without simulation its BPDUs tunnel through the region', () => {
      const { r, a, b } = triangle({ a: { protocol: 'mstp', mst: { pvstSimulation: false } } }, trunks);
      expect(b.tree(2)).toMatchObject({ rootId: r.tree(2).bridgeId, rootPort: 2 });
      expect(a.frames(1).filter(({ kind }) => kind === 'sstp')).toEqual([]);
    });
  });
});
