import { expect, it } from 'vitest';
import { Network, TRIANGLE } from './testing/network.ts';

const instances = [{ id: 1, vlans: [10], priority: 32768 }];
const triangle = (defaults = {}) => new Network({ a: {}, b: {}, c: {} }, TRIANGLE, defaults).start();

it.each(['rstp', 'mstp'])('disturbs nothing for an equal configuration under %s', (protocol) => {
  const net = triangle({ protocol, mst: { instances } });
  net.after(0, () => net.set('b', { mst: { instances: structuredClone(instances) } }));
  expect([net.events, net.sent, net.flushes]).toEqual([[], [], []]);
});

it("spreads the root's new times at once, with no change of port", () => {
  const net = triangle();
  net.after(10, () => net.set('a', { maxAgeS: 10, forwardDelayS: 7 }));
  expect(net.tree('c').times).toEqual({ helloS: 2, maxAgeS: 10, forwardDelayS: 7 });
  expect(net.events.filter(({ type }) => type === 'port')).toEqual([]);
});

it('moves the root port when a cost rises, blocking the old one first', () => {
  const net = triangle();
  net.after(0, () => net.set('c', { ports: { 1: { cost: 50000 } } }));
  expect(net.events.filter(({ type }) => type === 'port')).toMatchObject([
    { port: 1, role: 'alternate', state: 'discarding' },
    { port: 2, role: 'root', state: 'forwarding' },
  ]);
});

it('opens a waiting host port that is made an edge port', () => {
  const net = new Network({ a: {} }, ['a:1']).start(5000);
  net.set('a', { ports: { 1: { edge: true } } });
  expect(net.history('a:1').at(-1)).toBe('5000 designated forwarding edge');
});

it('disables a port that goes, and starts one that comes as disabled', () => {
  const net = triangle();
  const whole = net.configs.c;
  const atMs = net.after(10_000, () => net.engines.c.reconfigure({ ...whole, ports: whole.ports.slice(1) }));
  expect(net.history('c:1', atMs)).toEqual(['0 disabled discarding carrier']);
  expect([Object.keys(net.tree('c').ports), net.tree('c').rootPort]).toEqual([['2'], 2]);
  net.engines.c.reconfigure(whole);
  expect(net.roleAndState('c:1')).toBe('disabled discarding');
  net.after(10_000, () => net.restore('c:1'));
  expect([net.roleAndState('c:1'), net.loops]).toEqual(['root forwarding', []]);
});

it('reports an instance that goes, and keeps auto-edge ports forwarding through a change of region', () => {
  const net = new Network({ a: { protocol: 'mstp', mst: { instances }, everyPort: { edge: 'auto' } } }, [
    'a:1',
  ]).start();
  net.after(0, () => net.set('a', { mst: { instances: [{ id: 2, vlans: [10], priority: 0 }] } }));
  expect(net.events).toContainEqual(expect.objectContaining({ type: 'tree-removed', tree: 1 }));
  expect(Object.keys(net.engines.a.status())).toEqual(['0', '2']);
  expect([net.roleAndState('a:1'), net.roleAndState('a:1', 2)]).toEqual([
    'designated forwarding',
    'designated forwarding',
  ]);
});

it('sends nothing once stopped', () => {
  const net = new Network({ a: {} }, ['a:1']).start();
  net.after(60_000, () => net.engines.a.stop());
  expect(net.sent).toEqual([]);
});
