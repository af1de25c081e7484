import { Random, VirtualClock } from '@stplab/clock';
import { PacketSource } from '@stplab/link';
import { blankFrame, BROADCAST, tagFrame, vlanTagOf } from '@stplab/wire';
import { describe, expect, test } from 'vitest';
import { nodeSpec } from '../../../orchestrator/src/network/node-spec.ts';
import { defineLab } from '../../../topology/src/index.ts';
import { Node } from '../node.ts';
import { MAX_ADDRESSES } from './address-table.ts';

const [A, B, C] = [0x02aa, 0x02bb, 0x02cc].map((high) => high * 2 ** 32);
const EXPERIMENTAL = 0x88b5;

/** One bridge with four ports, whose far ends are the test's. */
async function bench(keys = {}) {
  const hubs = ['h1', 'h2', 'h3', 'h4'];
  const lab = defineLab({
    bridges: { sw: { protocol: 'none', ...keys } },
    hubs,
    links: hubs.map((hub, index) => [`sw:${index + 1}`, hub]),
  });
  const clock = new VirtualClock();
  const packets = new PacketSource(new Random(1));
  const receivers = [];
  let left = [];
  const node = new Node({
    clock,
    packets,
    report() {},
    async openTunnel(_spec, receive) {
      const port = receivers.push(receive);
      return { port, async connect() {}, close() {}, send: ({ frame }) => left.push({ port, frame }) > 0 };
    },
  });
  const spec = nodeSpec(lab, lab.bridges[0], 'none', 1);
  const ends = spec.ends.map(({ end }) => end);
  const setCarrier = (port, carrier, pauseMs?) =>
    node.request('setEnds', { settings: [{ end: ends[port - 1], carrier, silent: false, impairments: {} }], pauseMs });
  await node.request('start', spec);
  await node.request('open', ends);
  for (const port of [1, 2, 3, 4]) await setCarrier(port, 'up');

  /** Where the frame came out: `2` is untagged from port 2, and `2/10` is tagged with VLAN 10. */
  function send(port, source, destination, tag?) {
    const frame = blankFrame(destination, source, EXPERIMENTAL, 46);
    left = [];
    receivers[port - 1](packets.wrap(tag === undefined ? frame : tagFrame(frame, tag)));
    return left.map((exit) =>
      vlanTagOf(exit.frame) === null ? `${exit.port}` : `${exit.port}/${vlanTagOf(exit.frame)}`,
    );
  }
  const learned = async () => (await node.request('addresses', null)).map(({ mac, port }) => [mac, port]);
  return { send, learned, setCarrier, node, at: (seconds) => clock.advanceTo(seconds * 1000) };
}

describe('a transparent bridge', () => {
  test('floods what it does not know, forwards what it knows, and filters what is local', async () => {
    const { send } = await bench();
    expect(send(1, A, B)).toEqual(['2', '3', '4']);
    expect(send(2, B, A)).toEqual(['1']);
    expect(send(1, A, B)).toEqual(['2']);
    expect(send(1, C, A)).toEqual([]);
    expect(send(2, B, BROADCAST)).toEqual(['1', '3', '4']);
  });

  test('loses carrier at once during a pause, and reports the time only afterwards', async () => {
    const { send, setCarrier, at } = await bench();
    const replies = [];
    at(1);
    void setCarrier(2, 'down', 5).then((atMs) => replies.push(atMs));
    expect(send(1, A, B)).toEqual(['3', '4']);
    at(1.004);
    await new Promise(setImmediate);
    expect(replies).toEqual([]);
    at(1.006);
    await new Promise(setImmediate);
    expect(replies).toEqual([1000]);
  });

  test('follows a station that moves', async () => {
    const { send } = await bench();
    send(1, A, B);
    send(3, A, B);
    expect(send(2, B, A)).toEqual(['3']);
  });

  test('forgets a station 300 s after it last sent, however often it was addressed', async () => {
    const { send, at } = await bench();
    send(1, A, B);
    at(299.9);
    expect(send(2, B, A)).toEqual(['1']);
    at(300);
    expect(send(2, B, A)).toEqual(['1', '3', '4']);
  });

  test('forgets the stations of a port that loses carrier, and no others', async () => {
    const { send, learned, setCarrier } = await bench();
    send(1, A, B);
    send(2, B, A);
    await setCarrier(1, 'down');
    expect(await learned()).toEqual([[B, 2]]);
  });

  test('relays no reserved address, and learns no group address', async () => {
    const { send, learned } = await bench();
    expect(send(1, A, 0x0180c200000e)).toEqual([]);
    expect(send(1, 0x01005e000001, B)).toEqual([]);
    expect(await learned()).toEqual([]);
    expect(send(1, A, 0x0180c2000010)).toEqual(['2', '3', '4']);
  });

  test('floods to the stations that a full table left out, and learns them once others have aged', async () => {
    const { send, learned, at, node } = await bench();
    for (let index = 0; index < MAX_ADDRESSES; index++) send(1, A + index, A);
    send(2, B, A);
    expect(await learned()).toHaveLength(MAX_ADDRESSES);
    expect((await node.request('status', null)).bridge.relay.notLearned).toBe(1);
    expect(send(1, A, B)).toEqual(['2', '3', '4']);
    at(301);
    send(2, B, A);
    expect(send(1, A, B)).toEqual(['2']);
  });

  test('neither learns nor relays while listening, and only learns while learning', async () => {
    const { send, learned, at } = await bench({ protocol: 'stp' });
    at(14.9);
    expect([send(1, A, B), await learned()]).toEqual([[], []]);
    at(29.9);
    expect([send(1, A, B), await learned()]).toEqual([[], [[A, 1]]]);
    at(30.1);
    expect(send(1, A, B)).toEqual(['2', '3', '4']);
  });
});

describe('VLANs', () => {
  const ports = {
    1: { vlan: 10 },
    2: { vlan: 20 },
    3: { trunk: [10, 20] },
    4: { trunk: [10, 30], 'native-vlan': 10 },
  };

  test('a frame is tagged on a trunk, but for its native VLAN, and stays in its VLAN', async () => {
    const { send } = await bench({ ports });
    expect(send(1, A, BROADCAST)).toEqual(['3/10', '4']);
    expect(send(3, A, BROADCAST, 20)).toEqual(['2']);
    expect(send(4, A, BROADCAST)).toEqual(['1', '3/10']);
  });

  test('a VLAN that the port does not carry is refused, and a priority tag counts as none', async () => {
    const { send } = await bench({ ports });
    expect(send(4, A, BROADCAST, 20)).toEqual([]);
    expect(send(1, A, BROADCAST, 20)).toEqual([]);
    expect(send(2, A, BROADCAST, 0)).toEqual(['3/20']);
  });

  test('one address is learned separately in each VLAN', async () => {
    const { send } = await bench({ ports });
    send(1, A, B);
    send(2, A, B);
    expect([send(3, B, A, 10), send(3, B, A, 20)]).toEqual([['1'], ['2']]);
  });
});
