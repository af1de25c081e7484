import { describe, expect, it } from 'vitest';
import { foreignBpdu } from '../testing/configs.ts';
import { Network } from './testing/network.ts';

const TCN = { kind: 'tcn', version: 0 } as const;

/** A classic bridge at `a:1` that sends a Config BPDU every two seconds, from 500 ms on. */
function facingStp(options = {}) {
  const net = new Network({ a: options }, ['a:1', 'a:2']);
  const neighbour = { talks: true, flags: 0 };
  const hello = () => {
    if (neighbour.talks) net.inject('a:1', foreignBpdu({ kind: 'config', version: 0, flags: neighbour.flags }));
    net.clock.at(net.clock.now() + 2000, hello);
  };
  net.clock.at(500, hello);
  return { net: net.start(100_000), neighbour };
}

const migrations = (net, sinceMs = 0) => net.history('a:1', sinceMs, 'note').filter((line) => /-to-/.test(line));

describe('a port that faces an STP bridge', () => {
  it('falls back on the first STP BPDU after the migrate time, alone of the ports', () => {
    const { net } = facingStp({ priority: 0 });
    expect(migrations(net)).toEqual(['4500 fell-back-to-stp']);
    expect([net.port('a:1').sends, net.port('a:2').sends]).toEqual(['stp', 'rstp']);
    expect(net.sentBy('a:1').at(-1)!.bpdu).toMatchObject({ kind: 'config', version: 0, flags: 0 });
  });

  it('learns for a whole forward delay', () => {
    expect(facingStp({ priority: 0 }).net.history('a:1').slice(2)).toEqual([
      '20000 designated learning timer',
      '35000 designated forwarding timer',
    ]);
  });

  it('tries RST BPDUs after mcheck, and falls back again', () => {
    const { net } = facingStp({ priority: 0 });
    const atMs = net.after(10_000, () => net.engines.a.mcheck(1));
    expect(migrations(net, atMs)).toEqual(['0 returned-to-rstp', '4500 fell-back-to-stp']);
    expect(net.sentBy('a:1').map(({ bpdu }) => bpdu.kind)).toEqual(['rst', 'rst', 'config', 'config', 'config']);
  });

  it('stays with STP when the neighbour goes, until an RST BPDU arrives', () => {
    const { net, neighbour } = facingStp({ priority: 0 });
    net.after(60_000, () => (neighbour.talks = false));
    expect(net.port('a:1').sends).toBe('stp');
    net.inject('a:1', foreignBpdu({ flags: 0x0e }));
    expect(net.port('a:1').sends).toBe('rstp');
  });

  it('acknowledges a TCN once, and sets the TC flag for max age and forward delay', () => {
    const { net } = facingStp({ priority: 0 });
    const atMs = net.after(60_000, () => net.inject('a:1', TCN));
    const withFlag = (flag) => net.sentBy('a:1').filter(({ bpdu }) => bpdu.flags & flag);
    expect(withFlag(0x80)).toHaveLength(1);
    expect(withFlag(0x01).at(-1)!.atMs - atMs).toBeGreaterThanOrEqual(33_000);
    expect(withFlag(0x01).at(-1)!.atMs - atMs).toBeLessThan(35_000);
    expect(net.flushes).toEqual([{ end: 'a:2', tree: 0 }]);
  });

  it('as root port, repeats a TCN until it is acknowledged', () => {
    const { net, neighbour } = facingStp({ ports: { 2: { edge: true } } });
    net.after(6000, () => net.inject('a:2', foreignBpdu({ flags: 0x08, rootPathCost: 40000 })));
    expect(net.sentBy('a:1').map(({ bpdu }) => bpdu)).toEqual([TCN, TCN, TCN]);
    const atMs = net.after(1000, () => (neighbour.flags = 0x80));
    expect(net.history('a:1', atMs, 'note')).toContain('500 tcn-acknowledged');
    net.after(10_000, () => (neighbour.flags = 0));
    expect(net.sentBy('a:1')).toEqual([]);
  });

  it('at an MST boundary, passes a TCN to every instance and comes to rest with no change of role', () => {
    const instances = [{ id: 1, vlans: [10], priority: 32768 }];
    const { net } = facingStp({ priority: 0, protocol: 'mstp', mst: { instances } });
    net.after(40_000, () => net.inject('a:1', TCN));
    expect(net.events.map(({ type, tree }) => `${type} ${tree}`)).toEqual(['topology-change 0', 'topology-change 1']);
    expect([net.engines.a.isAtRest(), net.port('a:1').boundary]).toEqual([true, 'stp']);
  });
});

it('speaks STP to a neighbour at once when forced, whatever it hears, until mcheck', () => {
  const net = new Network({ a: { priority: 0, everyPort: { edge: 'auto' } } }, ['a:1']).start(1000);
  net.after(10_000, () => net.engines.a.forceStp(1));
  net.after(10_000, () => net.inject('a:1', foreignBpdu({ flags: 0x0e })));
  expect(net.port('a:1')).toMatchObject({ sends: 'stp', edge: false });
  net.engines.a.mcheck(1);
  expect(net.port('a:1').sends).toBe('rstp');
});
