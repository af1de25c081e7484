import { describe, expect, test } from 'vitest';
import { afterScenario, chain } from '../../topology/src/testing/labs.ts';
import { isConnected } from './connected.ts';
import { rolesOf, treesOf, uncertaintyOf } from './testing/trees.ts';

// The outcomes are worked out from the priority vectors of 802.1D and 802.1Q, not taken from the code.

const TRIANGLE = 'links: [[a, b], [a, c], [b, c]]\n';
const trunks = (...pairs: string[]) => `links: [${pairs.map((pair) => `{ endpoints: [${pair}], trunk: true }`)}]\n`;
const ABC = `bridges: [a, b, c]\n${TRIANGLE}`;

describe('one tree', () => {
  test('the lowest id is root, and the higher of two equals blocks', () => {
    expect(rolesOf(ABC)).toEqual({ a: 'DD', b: 'RD', c: 'RA' });
    expect(treesOf(ABC).c[0]).toMatchObject({ rootId: '8000.020000000001', rootPathCost: 20000, rootPort: 1 });
  });

  test('cost is added at the receiving port, and outranks bridge id', () => {
    expect(rolesOf(`bridges: { a: , b: , c: { protocol: stp } }\n${TRIANGLE}`)).toEqual({ a: 'DD', b: 'RA', c: 'RD' });
  });

  test("the sender's port id breaks a tie, and then the receiver's", () => {
    expect(rolesOf('bridges: [a, b]\nlinks: [[a:2, b:1], [a:1, b:2]]').b).toBe('AR');
    expect(rolesOf('bridges: [a, b]\nhubs: [h]\nlinks: [[a, h], [a, h], [b, h], [b, h]]')).toEqual({
      a: 'DB',
      b: 'RA',
    });
  });

  test('of two ports patched together the higher is backup', () => {
    expect(rolesOf('bridges: [a]\nlinks: [[a:2, a:1]]')).toEqual({ a: 'DB' });
  });

  test.each([
    ['cut: [a, c]', { a: 'D-', b: 'RD', c: '-R' }],
    ['blackhole: [a, c]', { a: 'DD', b: 'RD', c: 'DR' }],
    ['kill: a', { b: '-D', c: '-R' }],
    ['freeze: a', { b: 'DD', c: 'DR' }],
    ['{ set: c, to: { priority: 0 } }', { a: 'DR', b: 'AR', c: 'DD' }],
    ['{ set: c, to: { ports: { 2: { bpdu-filter: true } } } }', { a: 'DD', b: 'RD', c: 'RD' }],
  ])('after %s', (step, roles) => {
    expect(rolesOf(`${ABC}scenario: [${step}]`)).toEqual(roles);
  });

  test('a bridge with no protocol is a hub if it floods BPDUs, and splits the tree if it drops them', () => {
    expect(rolesOf(`bridges: { a: , b: { protocol: none }, c: }\n${TRIANGLE}`)).toEqual({ a: 'DD', c: 'AR' });
    expect(rolesOf(`bridges: { a: , b: { protocol: none, bpdus: drop }, c: }\n${TRIANGLE}`).c).toBe('RD');
    expect(treesOf(`defaults: { protocol: none }\n${ABC}`)).toEqual({ a: {}, b: {}, c: {} });
  });

  test('a port channel stays up at its cost while one member does', () => {
    const channel = 'bridges: [a, b]\nlinks: [{ endpoints: [a, b], channel: 1 }, { endpoints: [a, b], channel: 1 }]\n';
    expect(treesOf(`${channel}scenario: [cut: a:1]`).b[0]).toMatchObject({ rootPathCost: 10000, rootPort: 3 });
    expect(rolesOf(`${channel}scenario: [cut: a:Po1]`)).toEqual({ a: '-', b: '-' });
    expect(uncertaintyOf(`${channel}scenario: [blackhole: a:2]`)).toContain('only some members');
  });
});

describe('a tree per VLAN', () => {
  const ring = trunks('a, b', 'a, c', 'b, c');

  test('has its own root, with the VLAN in its id', () => {
    const text = `defaults: { protocol: pvst }\nbridges: { a: , b: , c: { vlans: { 10: { priority: 4096 } } } }\n${ring}`;
    expect(rolesOf(text, 1)).toEqual({ a: 'DD', b: 'RD', c: 'RA' });
    expect(rolesOf(text, 10)).toEqual({ a: 'DR', b: 'AR', c: 'DD' });
    expect(treesOf(text).a[10].rootId).toBe('100a.020000000003');
  });

  test('holds only the ports that carry the VLAN, and passes a bridge that has it off', () => {
    const text = `defaults: { protocol: rapid-pvst }
bridges: { a: { ports: { 2: { trunk: 1 } } }, b: { vlans: { 10: { stp: false } } }, c: }\n${ring}`;
    expect(rolesOf(text, 10)).toEqual({ a: 'D', c: 'DR' });
  });

  test('VLAN 1 joins a standard bridge, and the others tunnel through it at no cost', () => {
    const text = `vlans: 10\nbridges: { a: { protocol: pvst }, b: { protocol: stp, priority: 0 }, c: { protocol: pvst } }\n${ring}`;
    expect(rolesOf(text, 1)).toEqual({ a: 'RD', c: 'AR' });
    expect(rolesOf(text, 10)).toEqual({ a: 'DD', c: 'AR' });
    expect(treesOf(text).c).toMatchObject({
      1: { rootId: '0000.020000000002' },
      10: { rootId: '800a.020000000001', rootPathCost: 4 },
    });
  });

  test('the tunnel ends where the standard bridge blocks', () => {
    const text = `vlans: 10\ndefaults: { protocol: pvst, priority: 0 }\nbridges: { a: , b: , c: { protocol: stp, priority: 4096 } }\n${ring}`;
    expect(rolesOf(text, 0)).toEqual({ c: 'RA' });
    expect(rolesOf(text, 10)).toEqual({ a: 'DD', b: 'RD' });
  });

  test("an access port joins its VLAN's tree to the neighbour's", () => {
    const text = 'bridges: { a: , b: { protocol: pvst } }\nlinks: [{ endpoints: [a, b], vlan: 7 }]';
    expect(treesOf(text).b).toMatchObject({ 7: { rootId: '8000.020000000001', rootPort: 1 } });
  });
});

describe('MSTP', () => {
  const REGION = 'defaults: { protocol: mstp, mst: { region: r, instances: { 1: { vlans: 10 } } } }\n';

  test('an instance has its own root, and the CIST no external cost inside a region', () => {
    const text = `${REGION}bridges: { a: , b: , c: { mst: { instances: { 1: { priority: 0 } } } } }\n${TRIANGLE}`;
    expect(rolesOf(text, 1)).toEqual({ a: 'DR', b: 'AR', c: 'DD' });
    expect(treesOf(text).b).toMatchObject({
      0: { rootPathCost: 0, internalRootPathCost: 20000 },
      1: { rootId: '0001.020000000003', rootPathCost: 20000 },
    });
  });

  test.each(['region: other', 'revision: 1', 'instances: { 1: { vlans: 11 } }'])(
    'with %s the root is outside, and the best at the boundary is regional root',
    (difference) => {
      const text = `${REGION}bridges: { a: { mst: { ${difference} } }, b: , c: }\n${TRIANGLE}`;
      expect(rolesOf(text, 0)).toEqual({ a: 'DD', b: 'RD', c: 'AR' });
      expect(rolesOf(text, 1)).toEqual({ a: 'DD', b: 'MD', c: 'AR' });
      expect(treesOf(text).c[0]).toMatchObject({ rootPathCost: 20000, regionalRootId: '8000.020000000002' });
    },
  );

  test('to RSTP a region is one bridge, so the port id decides', () => {
    const text = `${REGION}bridges: { a: , b: , c: { protocol: rstp } }\nlinks: [[a:1, b:2], [a:2, c], [b:1, c]]`;
    expect(rolesOf(text).c).toBe('AR');
  });

  const boundary = (mst: string, pvst: string) =>
    `vlans: 10\nbridges: { m: { protocol: mstp, ${mst} }, p: { protocol: pvst, ${pvst} } }\n${trunks('m, p')}`;

  test("PVST simulation makes the CIST's root the root of every VLAN", () => {
    expect(treesOf(boundary('priority: 0', '')).p[10]).toMatchObject({ rootId: '0000.020000000001', rootPathCost: 4 });
    expect(treesOf(boundary('priority: 0, mst: { pvst-simulation: false }', '')).p[10].rootPort).toBeNull();
  });

  test('a mix of simulation and tunnelling gives no prediction', () => {
    const bridges = '{ m: , n: { mst: { pvst-simulation: false } }, p: { protocol: pvst } }';
    expect(uncertaintyOf(`defaults: { protocol: mstp }\nbridges: ${bridges}\n${trunks('m, n', 'n, p')}`)).toContain(
      'true on m and false on n',
    );
  });

  test('PVST simulation needs every VLAN on the same side as VLAN 1', () => {
    expect(uncertaintyOf(boundary('', 'vlans: { 10: { priority: 0 } }'))).toContain('VLAN 10 receives a superior BPDU');
    expect(uncertaintyOf(boundary('', 'priority: 4096'))).toContain('VLAN 10 has a worse root');
    expect(rolesOf(boundary('', 'priority: 4096, vlans: { 10: { priority: 0 } }'))).toEqual({ m: 'R' });
  });
});

describe('no tree is predicted', () => {
  const guarded = (port: string, step = 'wait: 1s') =>
    `bridges: { a: , b: , c: { ports: { ${port} } } }\n${TRIANGLE}scenario: [${step}]`;
  const native = (port: string) =>
    `defaults: { protocol: pvst }\nbridges: { a: { ports: { 1: ${port} } }, b: }\n${trunks('a, b')}`;

  test.each([
    ['one direction', `${ABC}scenario: [{ blackhole: [b, c], from: b }]`],
    ['may lose', `${ABC}scenario: [{ impair: [b, c], loss: 1% }]`],
    ['out of the lab', 'bridges: [a]\nexternals: { x: { udp: { listen: "h:1", remote: "h:2" } } }\nlinks: [[a, x]]'],
    ['flooded round a loop', 'bridges: [a]\nhubs: [g, h]\nlinks: [[a, g], [g, h], [g, h]]'],
    ['flooded round a loop', 'bridges: { a: , b: { protocol: none } }\nlinks: [[a, b], [b, b]]'],
    ['BPDU guard', guarded('2: { bpdu-guard: true }')],
    ['root guard', guarded('2: { root-guard: true }')],
    ['loop guard', guarded('2: { loop-guard: true }', 'blackhole: [b, c]')],
    ['native VLAN', native('{ native-vlan: 2 }')],
    ['access port', native('{ vlan: 1 }')],
    ['21 hops from s0, too far for its max-age of 20', chain(22)],
    ['max-age of 6', `defaults: { protocol: stp, max-age: 6 }\n${chain(6)}`],
    ['max-hops of 6', `defaults: { protocol: mstp, mst: { max-hops: 6 } }\n${chain(7)}`],
  ])('for: %s', (reason, text) => {
    expect(uncertaintyOf(text)).toContain(reason);
  });

  test.each([
    ['a delay', `${ABC}scenario: [{ impair: [b, c], delay: 50ms, jitter: 5ms, loss: 0% }]`],
    ["a host's lossy link", 'bridges: [a]\nhosts: [h]\nlinks: [{ endpoints: [a, h], loss: 5% }]'],
    ['a loop guard that still hears BPDUs', guarded('2: { loop-guard: true }', 'cut: [a, b]')],
    ['a root guard that faces away from the root', guarded('2: { root-guard: true }', 'cut: [a, b]')],
    ['20 hops of RSTP', chain(21)],
    ['5 hops of 6', `defaults: { protocol: mstp, mst: { max-hops: 6 } }\n${chain(6)}`],
  ])('but one is for %s', (_what, text) => {
    expect(uncertaintyOf(text)).toBeNull();
  });
});

describe('isConnected', () => {
  function connected(protocol: string, steps: string, { oneWay = false, direct = 'true' } = {}) {
    const conditions = afterScenario(`
      defaults: { protocol: ${protocol} }
      bridges: [a, b, c]
      hosts: [p, q]
      links:
        - { endpoints: [a, b], trunk: ${direct} }
        - { endpoints: [a, c], trunk: true }
        - { endpoints: [b, c], trunk: true }
        - { endpoints: [p, b], vlan: 10 }
        - { endpoints: [q, c], vlan: 10 }
      probes: [{ from: p, to: q, one-way: ${oneWay} }]
      scenario: [${steps}]`);
    return isConnected(conditions, conditions.lab.probes[0]);
  }

  test('follows the faults', () => {
    expect(connected('rstp', 'kill: a')).toBe(true);
    expect(connected('rstp', 'kill: a, blackhole: [b, c]')).toBe(false);
    expect(connected('rstp', 'freeze: c')).toBe(false);
  });

  test('needs the way back unless the probe is one-way', () => {
    expect(connected('rstp', '{ blackhole: q, from: q }')).toBe(false);
    expect(connected('rstp', '{ blackhole: q, from: q }', { oneWay: true })).toBe(true);
  });

  test('sees that a shared tree cuts a VLAN off, where a tree of its own does not', () => {
    expect(connected('rstp', '', { direct: '1' })).toBe(false);
    expect(connected('pvst', '', { direct: '1' })).toBe(true);
  });

  test('is unknown without a tree, unless none could help', () => {
    expect(connected('rstp', '{ impair: [a, b], loss: 1% }')).toBeNull();
    expect(connected('rstp', '{ impair: [a, b], loss: 1% }, cut: q')).toBe(false);
  });
});
