import { describe, expect, it } from 'vitest';
import { foreignBpdu } from '../testing/configs.ts';
import { Network, TRIANGLE } from './testing/network.ts';

const triangle = (defaults = {}) => new Network({ a: {}, b: {}, c: {} }, TRIANGLE, defaults).start();

describe('a point-to-point link that comes up', () => {
  it('forwards after one proposal and one agreement', () => {
    const net = new Network({ a: {}, b: {} }, ['a:1 b:1']).start();
    expect(net.history('a:1')).toEqual([
      '0 disabled discarding carrier',
      '0 designated discarding carrier',
      '2 designated forwarding agreement',
    ]);
    expect(net.history('b:1').at(-1)).toBe('1 root forwarding reroot');
    expect(net.history('a:1', 0, 'note')).toEqual(['0 proposed']);
    expect(net.history('b:1', 0, 'note')).toEqual(['0 proposed', '1 agreed']);
  });

  it('syncs the bridge below, and so passes the handshake down the tree', () => {
    const links = ['a:1 b:1', 'b:2 c:1', 'c:2 d:1', 'a:2 d:2', 'd:3'];
    const net = new Network({ a: {}, b: {}, c: {}, d: { ports: { 3: { edge: true } } } }, links).start(60_000, 'a:2');
    const atMs = net.after(10_000, () => net.restore('a:2'));
    expect(net.history('d:1', atMs)).toEqual(['1 designated discarding reroot', '3 designated forwarding agreement']);
    expect(net.history('c:2', atMs)).toEqual(['2 alternate discarding selection']);
    expect(net.history('d:3')).toEqual([]);
    expect(net.loops).toEqual([]);
  });
});

describe('an unanswered proposal', () => {
  const lone = (options) => new Network({ a: options }, ['a:1']).start();

  it.each(['rstp', 'mstp'])('waits max age and then a hello under %s', (protocol) => {
    expect(lone({ protocol }).history('a:1').slice(2)).toEqual([
      '20000 designated learning timer',
      '22000 designated forwarding timer',
    ]);
  });

  it('waits two forward delays under Rapid-PVST+, with the flags of the captured Cisco switch', () => {
    const net = lone({ protocol: 'rapid-pvst', tree: 1 });
    expect(net.history('a:1').slice(2)).toEqual([
      '15000 designated learning timer',
      '30000 designated forwarding timer',
    ]);
    const flags = net.sent.map(({ bpdu }) => bpdu.flags);
    expect(flags.filter((value, index) => value !== flags[index - 1])).toEqual([0x0e, 0x1e, 0x3d, 0x3c]);
  });

  it('makes an auto-edge port forward after the migrate time, with no topology change', () => {
    const net = lone({ everyPort: { edge: 'auto' } });
    expect(net.history('a:1').slice(2)).toEqual(['3000 designated forwarding auto-edge']);
    expect(net.tree('a').topologyChanges).toBe(0);
  });
});

describe('an edge port', () => {
  it('forwards at once, loses its status to a BPDU, and regains it by going down', () => {
    const net = new Network({ a: { priority: 0, everyPort: { edge: true } } }, ['a:1']).start();
    expect(net.history('a:1').at(-1)).toBe('0 designated forwarding edge');
    const atMs = net.after(10_000, () => net.inject('a:1', foreignBpdu({ flags: 0x0e })));
    expect(net.history('a:1', atMs, 'note')).toEqual(['0 edge-lost']);
    expect([net.port('a:1').edge, net.tree('a').topologyChanges]).toEqual([false, 1]);
    net.cut('a:1');
    expect(net.port('a:1').edge).toBe(true);
  });
});

describe('a triangle', () => {
  it('replaces a cut root port at once', () => {
    const net = triangle();
    const atMs = net.after(10_000, () => net.cut('c:1'));
    expect(net.history('c:1', atMs)).toEqual(['0 disabled discarding carrier']);
    expect(net.history('c:2', atMs)).toEqual(['0 root forwarding reroot']);
    expect(net.tree('c')).toMatchObject({ rootPort: 2, rootPathCost: 40000 });
  });

  it('heals an indirect failure by a handshake', () => {
    const net = triangle();
    const atMs = net.after(10_000, () => net.cut('b:1'));
    expect(net.history('c:2', atMs)).toEqual([
      '1 designated discarding selection',
      '3 designated forwarding agreement',
    ]);
    expect(net.roleAndState('b:2')).toBe('root forwarding');
  });

  it('gives up a silent root port three hellos after its last BPDU', () => {
    const net = triangle();
    const lastHeardMs = net.sentBy('a:2').at(-1)!.atMs + 1;
    net.after(10_000, () => net.muted.add('a:2').add('c:1'));
    expect(net.history('c:1', lastHeardMs, 'note')[0]).toBe('6000 info-aged-out');
    expect(net.history('c:2', lastHeardMs)).toEqual(['6000 root forwarding reroot']);
  });

  it('blocks the old path before the new one forwards when the root returns', () => {
    const net = triangle();
    net.after(30_000, () => net.kill('a'));
    expect(net.roleAndState('c:2')).toBe('root forwarding');
    net.after(100, () => net.revive('a'));
    expect(net.roleAndState('c:2')).toBe('alternate discarding');
    expect([net.activeTopology(1).islands, net.loops]).toEqual([1, []]);
  });

  it('sends only from designated ports, once a hello, when at rest', () => {
    const net = triangle();
    net.after(20_000);
    expect(['a:1', 'a:2', 'b:2', 'b:1', 'c:1', 'c:2'].map((end) => net.sentBy(end).length)).toEqual([
      10, 10, 10, 0, 0, 0,
    ]);
    expect(net.sentBy('b:2')[0].bpdu).toMatchObject({ flags: 0x3c, messageAgeS: 1, rootPathCost: 20000 });
    expect(net.events).toEqual([]);
  });

  it('explains each role by the comparison that decided it', () => {
    const { engines } = triangle();
    const decider = (name, port) => engines[name].inspect(0, port)!.reason.comparison!.decidedBy;
    expect([decider('c', 1), decider('c', 2), decider('b', 2), decider('b', 1)]).toEqual([
      'root path cost',
      'designated bridge id',
      'designated bridge id',
      'root id',
    ]);
    expect(engines.c.inspect(0, 2)!.reason.also).toMatchObject({
      names: ['Path by port c:1', 'Path by port c:2'],
      decidedBy: 'root path cost',
    });
    expect(engines.c.inspect(0, 2)!.charts).toMatchObject({
      'port-role-transitions': ['ALTERNATE_PORT'],
      'port-state-transition': ['DISCARDING'],
    });
  });
});

it.each([0, 1, 2, 3, 4, 5])('heals a cut of link %i in a ring of six without a timer', (link) => {
  const links = [0, 1, 2, 3, 4, 5].map((index) => `b${index}:1 b${(index + 1) % 6}:2`);
  const net = new Network(Object.fromEntries(links.map((_, index) => [`b${index}`, {}])), links).start();
  net.after(20, () => net.cut(`b${link}:1`));
  expect([net.activeTopology(1).islands, net.loops]).toEqual([1, []]);
});

describe('two ports of one bridge patched together', () => {
  it.each([false, 'auto'] as const)('stay designated and backup with edge: %s', (edge) => {
    const net = new Network({ a: { everyPort: { edge } } }, ['a:1 a:2']).start();
    net.after(120_000);
    expect([net.roleAndState('a:1'), net.roleAndState('a:2')]).toEqual(['designated forwarding', 'backup discarding']);
    expect([net.events, net.loops, net.port('a:1').edge, net.engines.a.isAtRest()]).toEqual([[], [], false, true]);
  });

  it('do not take their own old information for a path to the root', () => {
    const net = new Network({ a: { priority: 0 } }, ['a:1 a:2']).start();
    net.after(10_000, () => net.set('a', { priority: 61440 }));
    expect(net.events.filter(({ type }) => type === 'root')).toMatchObject([{ rootPort: null }]);
    expect([net.roleAndState('a:2'), net.loops]).toEqual(['backup discarding', []]);
  });
});

describe('a shared link', () => {
  const hub = () => new Network({ a: {}, b: {} }, ['a:1 b:1 b:2'], { everyPort: { edge: 'auto' } }).start();

  it('waits on timers, and shows its type', () => {
    const net = hub();
    expect(net.history('a:1').at(-1)).toBe('22000 designated forwarding timer');
    expect(net.port('a:1')).toMatchObject({ pointToPoint: false, edge: false });
  });

  it("breaks a tie by the receiving port's id", () => {
    const net = hub();
    expect(net.engines.b.inspect(0, 1)!.reason.comparison!.decidedBy).toBe('receiving port id');
    net.set('b', { ports: { 2: { priority: 16 } } });
    expect([net.roleAndState('b:1'), net.roleAndState('b:2')]).toEqual(['alternate discarding', 'root forwarding']);
  });

  it('keeps a recent backup port from forwarding at once as root port', () => {
    const net = new Network({ a: {}, b: {} }, ['b:2 b:1 a:1'], { protocol: 'rapid-pvst' }).start(60_000, 'a:1');
    net.restore('b:1');
    net.restore('b:2');
    net.after(60_000, () => net.set('b', { ports: { 2: { cost: 1 } } }));
    expect(net.roleAndState('b:2')).toBe('backup discarding');
    const atMs = net.after(10_000, () => net.restore('a:1'));
    expect(net.history('b:2', atMs)).toEqual(['1 root discarding selection', '4001 root forwarding timer']);
  });
});

describe('received information', () => {
  const hearing = (fields) => {
    const net = new Network({ a: {} }, ['a:1', 'a:2']).start();
    return { net, atMs: net.after(0, () => net.inject('a:1', foreignBpdu(fields))) };
  };

  it('saturates the cost', () => {
    const { net } = hearing({ rootPathCost: 2 ** 32 - 10 });
    expect([net.tree('a').rootPathCost, net.sentBy('a:2')[0].bpdu.rootPathCost]).toEqual([4294967295, 4294967295]);
  });

  it("passes on the root's times with a rounded age, but the bridge's own hello time", () => {
    const { net } = hearing({ messageAgeS: 1.6, maxAgeS: 10, forwardDelayS: 7, helloTimeS: 1 });
    expect(net.sentBy('a:2')[0].bpdu).toMatchObject({ messageAgeS: 3, maxAgeS: 10, forwardDelayS: 7, helloTimeS: 2 });
  });

  it.each([
    [4, 12_000],
    [0, 3000],
  ])('with hello time %i lasts %i ms', (helloTimeS, lifeMs) => {
    expect(hearing({ helloTimeS }).net.engines.a.inspect(0, 1)!.timersMs.rcvdInfoWhile).toBe(lifeMs);
  });

  it('is used up to an age of max age - 1', () => {
    expect(hearing({ messageAgeS: 19 }).net.tree('a').rootPort).toBe(1);
    const { net, atMs } = hearing({ messageAgeS: 20 });
    expect([net.tree('a').rootPort, net.history('a:1', atMs, 'note')]).toEqual([null, ['0 info-too-old']]);
  });

  it('counts as designated when its role is unknown', () => {
    expect(hearing({ flags: 0 }).net.tree('a').rootPort).toBe(1);
  });
});

describe('a topology change', () => {
  const parallel = () =>
    new Network({ a: {}, b: { ports: { 4: { edge: true } } }, c: {} }, [
      'a:1 b:1',
      'a:2 b:2',
      'b:3 c:1',
      'b:4',
    ]).start();

  it('flushes the dead port and the other non-edge ports, but not the port that it came by', () => {
    const net = parallel();
    net.after(0, () => net.cut('b:1'));
    expect(net.flushes.map(({ end }) => end).sort()).toEqual(['a:1', 'b:1', 'b:3']);
    net.after(10_000);
    expect(net.flushes).toEqual([]);
  });

  it('is signalled for a hello time and a second, and counted once by each bridge', () => {
    const net = parallel();
    const atMs = net.after(2500, () => net.cut('b:1'));
    expect(net.engines.b.isAtRest()).toBe(false);
    net.clock.advance(10_000);
    const flagged = net.sentBy('b:2').filter(({ bpdu }) => bpdu.flags & 1);
    expect(flagged.map((frame) => frame.atMs - atMs)).toEqual([0, 2000]);
    const counted = net.events.filter(({ type }) => type === 'topology-change');
    expect(counted.map(({ bridge }) => bridge).sort()).toEqual(['a', 'b', 'c']);
    expect(net.engines.b.isAtRest()).toBe(true);
  });
});

it('holds BPDUs back at the transmit hold count, and then sends one BPDU a second', () => {
  const net = new Network({ a: { txHoldCount: 3, everyPort: { edge: true } } }, ['a:1']).start(61_500);
  const atMs = net.after(1500, () => [1, 2, 3, 4, 5].forEach((step) => net.set('a', { priority: step * 4096 })));
  expect(net.sent.map((frame) => `${frame.atMs - atMs} ${frame.bpdu.rootId[0]}`)).toEqual([
    '0 1',
    '0 2',
    '0 3',
    '1000 5',
  ]);
  expect(net.history('a:1', atMs, 'note')).toEqual(['0 transmit-held', '1000 transmit-released']);
  expect(net.engines.a.isAtRest()).toBe(false);
});
