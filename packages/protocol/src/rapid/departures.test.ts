// What docs/conformance-rapid.md states and no other test reaches.
import { describe, expect, it } from 'vitest';
import { foreignBpdu } from '../testing/configs.ts';
import { Network, TRIANGLE } from './testing/network.ts';

const MSTP = { protocol: 'mstp', mst: { instances: [{ id: 1, vlans: [10], priority: 32768 }] } } as const;
const SHARED = { everyPort: { pointToPoint: false } };

const reason = (net) => net.engines.a.inspect(0, 1).reason.text;

describe.each([
  { protocol: 'rstp', afterAlternateMs: 4000, facingStpMs: 35_000 },
  { protocol: 'mstp', afterAlternateMs: 4000, facingStpMs: 35_000 },
  { protocol: 'rapid-pvst', afterAlternateMs: 30_000, facingStpMs: 30_000 },
] as const)('with no agreement under $protocol', ({ protocol, afterAlternateMs, facingStpMs }) => {
  it(`an alternate port that turns designated forwards after ${afterAlternateMs} ms`, () => {
    const net = new Network({ a: {}, b: {}, c: {} }, TRIANGLE, { protocol, ...SHARED }).start();
    const atMs = net.after(60_000, () => net.cut('b:1'));
    expect(net.history('c:2', atMs + 1).at(-1)).toBe(`${afterAlternateMs} designated forwarding timer`);
  });

  it(`a port that comes up and falls back to STP forwards after ${facingStpMs} ms`, () => {
    const net = new Network({ a: { protocol, priority: 0 } }, ['a:1']).start(4000);
    net.after(60_000, () => net.inject('a:1', foreignBpdu({ kind: 'config', version: 0, flags: 0 })));
    expect(net.history('a:1').at(-1)).toBe(`${facingStpMs} designated forwarding timer`);
  });

  it('a silent shared link is an edge after max age', () => {
    const net = new Network({ a: { protocol, everyPort: { pointToPoint: false, edge: 'auto' } } }, ['a:1']).start();
    expect(net.history('a:1').at(-1)).toBe('20000 designated forwarding auto-edge');
  });
});

describe('a port whose own BPDUs come back to it', () => {
  function mirrored(protocol) {
    const net = new Network({ a: { protocol, everyPort: { edge: 'auto' } } }, ['a:1']).start(0);
    for (let reflected = 0; net.clock.now() < 120_000; net.clock.advance(100)) {
      while (reflected < net.sent.length) net.inject('a:1', net.sent[reflected++].bpdu);
    }
    return net;
  }

  it.each(['rstp', 'mstp', 'rapid-pvst'])('is disputed and never forwards under %s', (protocol) => {
    const history = mirrored(protocol).history('a:1').join();
    expect(history).toContain('discarding dispute');
    expect(history).not.toContain('forwarding');
  });

  it.each(['rstp', 'mstp'])('says so under %s', (protocol) => {
    expect(reason(mirrored(protocol))).toMatch(/its own BPDUs/i);
  });
});

describe('information that is too old', () => {
  it('displaces what the port held, even in a Config BPDU, and does not set off loop guard', () => {
    const net = new Network({ a: { everyPort: { loopGuard: true } } }, ['a:1']).start();
    const config = (messageAgeS) => foreignBpdu({ kind: 'config', version: 0, flags: 0, messageAgeS });
    net.inject('a:1', config(1));
    expect(net.roleAndState('a:1')).toBe('root forwarding');
    net.inject('a:1', config(20));
    expect([net.port('a:1').role, net.port('a:1').blockedBy]).toEqual(['designated', undefined]);
  });

  it('explains the role only until the neighbour sends something worse', () => {
    const net = new Network({ a: {} }, ['a:1']).start();
    net.inject('a:1', foreignBpdu({ messageAgeS: 20 }));
    expect(reason(net)).toMatch(/too far/);
    net.inject('a:1', foreignBpdu({ flags: 0x78, rootId: net.tree('a').rootId, rootPathCost: 20000 }));
    expect(reason(net)).toMatch(/sends better information/);
  });
});

it.each([
  [2, false],
  [3, true],
  [4, true],
])('with auto-edge and hello time %i, a one-way link keeps looping: %s', (helloS, keepsLooping) => {
  const loops = (edge) => {
    const net = new Network({ a: {}, b: {}, c: {} }, TRIANGLE, { helloS, everyPort: { edge } }).start();
    net.after(60_000, () => net.muted.add('b:2'));
    return net.loops.length;
  };
  expect([loops('auto') > 1, loops(false)]).toEqual([keepsLooping, 0]);
});

describe('an MSTP bridge', () => {
  it('saturates the internal cost of the CIST and of an instance', () => {
    const net = new Network({ a: {}, b: {} }, ['a:1 b:1', 'b:2'], MSTP).start();
    const { bpdu } = net.sentBy('a:1').at(-1)!;
    const dear = { internalRootPathCost: 2 ** 32 - 10 };
    net.after(0, () => net.inject('b:1', { ...bpdu, ...dear, instances: [{ ...bpdu.instances[0], ...dear }] }));
    const saturated = { internalRootPathCost: 4294967295 };
    expect(net.sentBy('b:2').at(-1)!.bpdu).toMatchObject({ ...saturated, instances: [saturated] });
  });

  it('stops proposing on a shared link once it forwards, and then sends only hellos', () => {
    const net = new Network({ a: {}, b: {} }, ['a:1 b:1'], { ...MSTP, ...SHARED }).start();
    net.after(20_000);
    expect(net.sent.map(({ from, bpdu }) => [from, bpdu.flags & 0x02])).toEqual(Array(10).fill(['a:1', 0]));
  });

  it("closes an instance's designated port that becomes a boundary while the CIST's still learns", () => {
    const net = new Network({ a: { priority: 0, ...MSTP } }, ['a:1']).start(1000);
    const { bpdu } = net.sentBy('a:1').at(-1)!;
    const neighbour = { ...bpdu, cistBridgeId: '8000.0200000000ff', internalRootPathCost: 20000, flags: 0x08 };
    const agreeing = { ...bpdu.instances[0], internalRootPathCost: 20000, flags: 0x48 };
    net.inject('a:1', { ...neighbour, instances: [] });
    net.after(19_500, () => net.inject('a:1', { ...neighbour, instances: [agreeing] }));
    const standings = () => [net.roleAndState('a:1', 0), net.roleAndState('a:1', 1)];
    expect(standings()).toEqual(['designated learning', 'designated forwarding']);
    net.inject('a:1', foreignBpdu({ flags: 0x0e }));
    expect(standings()).toEqual(['designated learning', 'designated learning']);
    net.clock.advance(1500);
    expect(standings()).toEqual(['designated forwarding', 'designated forwarding']);
  });
});
