import { type ConfigBpdu, encodeProtocolFrame } from '@stplab/wire';
import { describe, expect, test, vi } from 'vitest';
import { foreignBpdu } from '../testing/configs.ts';
import { Network, triangle } from '../testing/network.ts';

const ROOT = '8000.020000000100';

function foreign(changes: Partial<ConfigBpdu>) {
  const ids = { rootId: '0000.000000000001', bridgeId: 'f000.000000000002' };
  const bpdu = foreignBpdu({ kind: 'config', version: 0, flags: 0, ...ids, ...changes });
  return encodeProtocolFrame({ kind: 'ieee', source: 2, tag: null, bpdu });
}

function lone(spec = {}) {
  const network = new Network({ a: spec }, ['a:1', 'a:2']).run(71);
  return { network, a: network.bridges.a };
}

describe('forming the tree', () => {
  test('a port listens for 15 s and learns for 15 s', () => {
    const { a, b } = triangle();
    expect(a.history(3).slice(1)).toEqual([
      [0, 'listening', 'carrier'],
      [15, 'learning', 'timer'],
      [30, 'forwarding', 'timer'],
    ]);
    expect([b.port(1), b.port(2), a.port(2)]).toEqual([
      'root forwarding',
      'alternate blocking',
      'designated forwarding',
    ]);
    expect(b.tree()).toMatchObject({ rootId: ROOT, rootPathCost: 4, rootPort: 1 });
  });

  test.for([
    ['cost', { b: { ports: { 1: { cost: 5 } } } }, 'root path cost'],
    ["the sender's port priority", { r: { ports: { 2: { priority: 112 } } } }, 'designated port id'],
  ] as const)('%s picks one of two parallel links', ([, specs, field]) => {
    const { b } = new Network({ r: {}, b: {}, ...specs }, ['r:1 b:1', 'r:2 b:2']).run(31).bridges;
    expect([b.port(1), b.port(2)]).toEqual(['alternate blocking', 'root forwarding']);
    for (const port of [1, 2]) expect(b.protocol.inspect(0, port).reason.comparison.decidedBy).toBe(field);
  });

  test("the receiver's port id breaks a tie on a hub", () => {
    const { b } = new Network({ r: {}, b: { ports: { 2: { priority: 16 } } } }, ['r:1 b:1 b:2']).run(31).bridges;
    expect(b.tree().rootPort).toBe(2);
    expect(b.protocol.inspect(0, 1).reason.comparison.decidedBy).toBe('receiving port id');
  });

  test('of two ports patched together the higher is backup, also after a change of priority', () => {
    const network = new Network({ a: {} }, ['a:1 a:2']).run(70.5);
    const { a } = network.bridges;
    a.set({ priority: 61440 });
    network.run(60);
    expect([a.port(1), a.port(2), a.history(2, 1)]).toEqual(['designated forwarding', 'backup blocking', []]);
    expect(a.protocol.isAtRest()).toBe(true);
  });

  test("the root's timers hold everywhere, even for a port that is already listening", () => {
    const { b } = triangle({ r: { forwardDelayS: 4, maxAgeS: 6, helloS: 1 } });
    expect(b.tree().times).toEqual({ forwardDelayS: 4, maxAgeS: 6, helloS: 1 });
    expect(b.history(3).at(-1)).toEqual([8, 'forwarding', 'timer']);
  });

  test('a cost near 2^32 saturates, and the root port stays the root port', () => {
    const { a } = lone();
    a.protocol.receive(1, foreign({ rootPathCost: 0xffffffff }));
    expect(a.tree()).toMatchObject({ rootPathCost: 4_294_967_295, rootPort: 1 });
    expect(a.port(1)).toBe('root forwarding');
  });

  test('RST BPDUs are not understood', () => {
    const { a } = lone();
    expect(a.protocol.receive(1, foreign({ kind: 'rst', version: 2, flags: 0x0c } as any))).toBe('consumed');
    expect(a.tree().rootPort).toBeNull();
  });
});

describe('BPDUs', () => {
  test("only the root's are periodic; the others relay them, a second older", () => {
    const { network, a } = triangle();
    expect(a.frames(2, 75).map(({ atS, bpdu }) => [Math.round(atS), bpdu.messageAgeS])).toEqual([
      [76, 1],
      [78, 1],
      [80, 1],
    ]);
    network.muted.add('r:1').add('r:2');
    network.run(17);
    expect(a.frames(2, 81)).toEqual([]);
  });

  test('a reply to an inferior BPDU counts the time for which the information was held', () => {
    const { network, a } = lone();
    a.protocol.receive(1, foreign({ messageAgeS: 3 }));
    network.run(5.5);
    a.protocol.receive(2, foreign({ rootId: 'f000.000000000002' }));
    expect(a.frames(2).at(-1).bpdu.messageAgeS).toBe(9);
  });

  test('the hold timer allows one a second', () => {
    const { network, a } = lone();
    for (let cost = 100; cost > 75; cost--) {
      a.protocol.receive(1, foreign({ rootPathCost: cost }));
      network.run(0.1);
    }
    expect(a.frames(2, 71).map(({ atS }) => atS)).toEqual([71, 72, 73]);
    expect(a.notes(71).slice(0, 2)).toEqual(['2 transmit-held', '2 transmit-released']);
  });

  test('information goes no further than max age allows', () => {
    const names = [...'abcdefgh'];
    const links = names.slice(1).map((name, index) => `${names[index]}:2 ${name}:1`);
    const specs = Object.fromEntries(names.map((name) => [name, {}]));
    const { g, h } = new Network(specs, links, { maxAgeS: 6, helloS: 1 }).run(60.5).bridges;
    expect(g.events).toContainEqual(expect.objectContaining({ type: 'root', rootId: ROOT }));
    expect(g.notes()).toContain('2 info-too-old');
    expect(h.events).not.toContainEqual(expect.objectContaining({ rootId: ROOT }));
  });

  test('one as old as its max age is not used', () => {
    const { a } = lone();
    a.protocol.receive(1, foreign({ messageAgeS: 20 }));
    expect([a.tree().rootPort, a.notes(71)]).toEqual([null, ['1 info-too-old']]);
  });

  test('a bridge with no carrier sets no timer', () => {
    const { network } = lone();
    network.setLink('a:1', false);
    network.setLink('a:2', false);
    network.run(40);
    const at = vi.spyOn(network.clock, 'at');
    network.run(600);
    expect(at).not.toHaveBeenCalled();
  });
});

describe('failures', () => {
  test('a direct one takes 30 s', () => {
    const { network, b } = triangle();
    const cutS = network.setLink('b:1', false);
    network.run(60);
    expect(b.history(1, cutS)).toEqual([[0, 'disabled', 'carrier']]);
    expect(b.history(2, cutS)).toEqual([
      [0, 'listening', 'selection'],
      [15, 'learning', 'timer'],
      [30, 'forwarding', 'timer'],
    ]);
  });

  test.for([0, 0.7, 0.8, 1.5])('an indirect one takes 47 to 50 s (%d s later in the hello)', (phaseS) => {
    const { network, a, b } = triangle();
    const cutS = network.run(phaseS).setLink('a:1', false);
    network.run(60);
    const [afterS, state] = b.history(2, cutS).at(-1);
    expect(state).toBe('forwarding');
    expect(afterS).toBeGreaterThanOrEqual(47);
    expect(afterS).toBeLessThanOrEqual(50);
    expect(b.notes(cutS).slice(0, 2)).toEqual(['2 inferior-ignored', '2 info-aged-out']);
    expect(a.tree()).toMatchObject({ rootId: ROOT, rootPathCost: 8, rootPort: 2 });
  });

  test('a blocked link that loses the direction from the root opens a loop', () => {
    const { network, a, b } = triangle();
    network.muted.add('a:2');
    network.run(50);
    expect([a.port(2), b.port(2)]).toEqual(['designated forwarding', 'designated forwarding']);
  });
});

describe('topology change', () => {
  test('a lost forwarding port is notified, acknowledged, and shortens ageing everywhere for 35 s', () => {
    const { network, r, a, b } = triangle();
    const before = b.tree().topologyChanges;
    const cutS = network.setLink('a:3', false);
    network.run(10);
    expect([r, a, b].map(({ protocol }) => protocol.isAtRest())).toEqual([false, false, false]);
    network.run(30);
    expect(a.notes(cutS)).toEqual(['1 tcn-sent', '1 tcn-acknowledged']);
    expect(r.frames(1, cutS)[0].bpdu.flags).toBe(0x81);
    expect(r.ageing.slice(-2).map(({ atS, ageingS }) => [Math.round(atS - cutS), ageingS])).toEqual([
      [0, 15],
      [35, null],
    ]);
    expect(b.ageing.slice(-2).map(({ ageingS }) => ageingS)).toEqual([15, null]);
    expect(b.tree().topologyChanges).toBe(before + 1);
    expect([r, a, b].map(({ protocol }) => protocol.isAtRest())).toEqual([true, true, true]);
  });

  test('a TCN is repeated each hello until it is acknowledged', () => {
    const { network, a } = triangle();
    network.muted.add('a:1');
    const cutS = network.setLink('a:3', false);
    network.run(5).muted.clear();
    network.run(10);
    expect(a.frames(1, cutS).map(({ atS, bpdu }) => [atS - cutS, bpdu.kind])).toEqual(
      [0, 2, 4, 6].map((afterS) => [afterS, 'tcn']),
    );
  });

  test('losing a blocked port is none', () => {
    const { network, b } = triangle();
    b.protocol.setLinks([{ port: 2, up: false }]);
    expect(b.notes(network.nowS)).toEqual([]);
  });
});

describe('PortFast', () => {
  test('forwards at once, and toggles without a TCN', () => {
    const { network, a } = triangle({ a: { ports: { 3: { edge: true } } } });
    const cutS = network.setLink('a:3', false);
    network.run(1).setLink('a:3', true);
    network.run(40);
    expect(a.history(3, cutS)).toEqual([
      [0, 'disabled', 'carrier'],
      [1, 'forwarding', 'edge'],
    ]);
    expect(a.frames(1, cutS)).toEqual([]);
  });

  test('is lost on a BPDU, until the link has been down', () => {
    const { network, b } = triangle({ b: { ports: { 2: { edge: true } } } });
    expect([b.port(2), b.tree().ports[2].edge]).toEqual(['alternate blocking', false]);
    expect(b.notes()).toContain('2 edge-lost');
    network.setLink('b:2', false);
    network.setLink('b:2', true);
    expect(b.port(2)).toBe('designated forwarding');
  });
});

describe('guards', () => {
  test('root guard blocks a port that hears a better root, until that has aged out', () => {
    const { network, a } = lone({ ports: { 1: { rootGuard: true } } });
    a.protocol.receive(1, foreign({}));
    expect([a.port(1), a.tree().rootPort]).toEqual(['alternate blocking root-guard', null]);
    network.run(60);
    expect(a.history(1, 71).map(([atS, , cause]) => [atS, cause])).toEqual([
      [0, 'guard'],
      [20, 'guard'],
      [35, 'timer'],
      [50, 'timer'],
    ]);
  });

  test('loop guard holds a port whose BPDUs stop, until one returns', () => {
    const { network, b } = triangle({ b: { ports: { 2: { loopGuard: true } } } });
    network.muted.add('a:2');
    network.run(100);
    expect(b.port(2)).toBe('designated blocking loop-guard');
    network.muted.clear();
    network.run(2);
    expect(b.port(2)).toBe('alternate blocking');
    expect(b.history(2, 80).map(([, ...rest]) => rest)).toEqual(Array(2).fill(['blocking', 'guard']));
  });

  test.for([
    ['root guard', { rootGuard: true }, 'root listening'],
    ['loop guard', { loopGuard: true }, 'designated listening'],
  ] as const)('turning %s off frees its port', ([, guard, standing]) => {
    const { network, a } = lone({ ports: { 1: guard } });
    a.protocol.receive(1, foreign({}));
    network.run('loopGuard' in guard ? 21 : 1);
    expect(a.tree().ports[1].blockedBy).toBeDefined();
    a.set({ ports: {} });
    expect(a.port(1)).toBe(standing);
  });

  test('loop guard lets an indirect failure heal', () => {
    const { network, b } = triangle({ b: { ports: { 2: { loopGuard: true } } } });
    network.setLink('a:1', false);
    network.run(52);
    expect(b.port(2)).toBe('designated forwarding');
  });
});
