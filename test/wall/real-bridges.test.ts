import { describe, test, type TestContext } from 'vitest';
import { projectPath } from '../support/command.ts';
import { namespaces, operator, PATIENTLY } from '../support/live.ts';
import { tapBpdus, type TappedBpdu } from '../support/peers/bpdu-tap.ts';
import { addCable, addVxlan, VXLAN_OVERHEAD_BYTES } from '../support/peers/cables.ts';
import { addLinuxBridge } from '../support/peers/linux-bridge.ts';
import type { Namespace } from '../support/peers/namespace.ts';
import { OpenVswitch } from '../support/peers/open-vswitch.ts';
import type { PeerBridge, PeerBridgeOptions } from '../support/peers/peer-bridge.ts';
import { needCommand } from '../support/requirements.ts';

const OURS = '192.0.2.1';
const THEIRS = '192.0.2.2';
const WEST_ID = '2000.020000000001';
const TO_WEST = 1;
const TO_EAST = 2;
const ROOT = 4096;
const NOT_ROOT = 32768;

type AddPeer = (namespace: Namespace, options: PeerBridgeOptions) => Promise<PeerBridge>;

/** The example's triangle: west (8192), east (16384) with the pc, and the peer with a real host behind it. */
async function triangleWith(context: TestContext, addPeer: AddPeer, priority: number) {
  const { expect } = context;
  needCommand(context, 'tshark');
  const [lab, outside, server] = await namespaces(context, 3);
  await addCable(
    { namespace: lab, device: 'eth0', address: `${OURS}/24` },
    { namespace: outside, device: 'eth0', address: `${THEIRS}/24` },
    1500 + VXLAN_OVERHEAD_BYTES,
  );
  await addCable({ namespace: outside, device: 'host' }, { namespace: server, device: 'eth0', address: '10.0.0.2/24' });
  await addVxlan({ namespace: outside, device: 'west' }, { remote: OURS, port: 4789, vni: TO_WEST });
  await addVxlan({ namespace: outside, device: 'east' }, { remote: OURS, port: 4790, vni: TO_EAST });
  const bpdus = await tapBpdus(lab, 'eth0', [4789, 4790]);
  const timers = { helloS: 1, maxAgeS: 6, forwardDelayS: 4 };
  const peer = await addPeer(outside, { name: 'br0', priority, ports: ['west', 'east'], edgePorts: ['host'], timers });
  const { json, run } = operator(context, {}, lab);
  await json('up', projectPath('examples/externals/real-bridge.yaml'), '--no-wait');

  const ourSide = async () => {
    const { west, east } = (await json('show')).bridges;
    const ports = Object.entries({ west, east }).flatMap(([name, { trees }]) =>
      [1, 2].map((port) => [`${name}:${port}`, `${trees[0].ports[port].role} ${trees[0].ports[port].state}`]),
    );
    const linkTypes = [west.linkTypes[1], east.linkTypes[1]];
    return { rootIds: [west.trees[0].rootId, east.trees[0].rootId], linkTypes, ...Object.fromEntries(ports) };
  };
  return {
    peer,
    outside,
    json,
    /** Returns a time just before it. */
    async fault(verb: string, link: string) {
      const atMs = Date.now();
      await json(verb, link, '--no-wait');
      return atMs;
    },
    /** Both sides come to stand so, and then pings cross, once each. */
    async settlesOn(rootId: string, theirs: object, ours: object) {
      await expect.poll(() => peer.status(), PATIENTLY).toMatchObject({ rootId, ...theirs });
      await expect.poll(ourSide, PATIENTLY).toMatchObject({ rootIds: [rootId, rootId], ...ours });
      const ping = async () => JSON.parse((await run('ping', 'pc', '10.0.0.2', '-c5', '-i20ms', '--json')).stdout);
      await expect.poll(ping, PATIENTLY).toMatchObject({ received: 5, duplicates: 0 });
    },
    /** Waits for a BPDU from one side, and for the other side's answer to it on the same cable. */
    async answered(sinceMs: number, vni: number, from: string, call: string, answer: string) {
      const is = (bpdu: TappedBpdu, mark: string) => [bpdu.kind, ...bpdu.flags].some((own) => own === mark);
      const isAnswered = () => {
        const cable = bpdus.filter((bpdu) => bpdu.vni === vni && bpdu.atMs >= sinceMs);
        const first = cable.findIndex((bpdu) => bpdu.from === from && is(bpdu, call));
        return first >= 0 && cable.slice(first).some((bpdu) => bpdu.from !== from && is(bpdu, answer));
      };
      await expect.poll(isAnswered, { ...PATIENTLY, message: `${call} from ${from}, then ${answer}` }).toBe(true);
    },
    bpdus,
  };
}

const UNDER_PEER = {
  'west:1': 'root forwarding',
  'west:2': 'designated forwarding',
  'east:1': 'root forwarding',
  'east:2': 'alternate discarding',
};
const UNDER_WEST = {
  'west:1': 'designated forwarding',
  'west:2': 'designated forwarding',
  'east:1': 'designated forwarding',
  'east:2': 'root forwarding',
};
const PEER_IS_ROOT = { rootPort: null, states: { west: 'forwarding', east: 'forwarding' } };
const PEER_BY_EAST = { rootPort: 'east', rootPathCost: 40_000, states: { east: 'forwarding' } };
const peerByWest = (east: string) => ({ rootPort: 'west', rootPathCost: 20_000, states: { west: 'forwarding', east } });

describe('a loop through a Linux bridge', () => {
  test.concurrent(
    'with Linux as the root, our ports fall back to STP, and it acknowledges our TCN',
    async (context) => {
      const { peer, settlesOn, fault, answered } = await triangleWith(context, addLinuxBridge, ROOT);
      const { bridgeId } = await peer.status();
      await settlesOn(bridgeId, PEER_IS_ROOT, { ...UNDER_PEER, linkTypes: ['p2p peer(stp)', 'p2p peer(stp)'] });

      const cutMs = await fault('cut', 'east:1');
      await settlesOn(bridgeId, PEER_IS_ROOT, { 'east:2': 'root forwarding' });
      await answered(cutMs, TO_WEST, OURS, 'tcn', 'tcack');
    },
  );

  test.concurrent("the wait for Linux's ports to open is put down to the outside", async (context) => {
    const { json, outside } = await triangleWith(context, addLinuxBridge, ROOT);
    // A lab that is slow to start would find Linux's ports open already.
    await outside.ip('link set host down', 'link set host up');
    const lastWait = async () => (await json('show', 'steps')).steps[0]?.explanation.parts.at(-1).kind;
    await context.expect.poll(lastWait, PATIENTLY).toBe('outside');
  });

  test.concurrent('with our root, Linux blocks a port, and we acknowledge its TCN', async (context) => {
    const { settlesOn, fault, answered } = await triangleWith(context, addLinuxBridge, NOT_ROOT);
    await settlesOn(WEST_ID, peerByWest('blocking'), { ...UNDER_WEST, linkTypes: ['p2p peer(stp)', 'p2p peer(stp)'] });

    const cutMs = await fault('cut', 'west:1');
    await settlesOn(WEST_ID, PEER_BY_EAST, { 'east:1': 'designated forwarding' });
    await answered(cutMs, TO_EAST, THEIRS, 'tcn', 'tcack');
  });
});

describe('a loop through Open vSwitch', () => {
  const withOvs = (context: TestContext, priority: number) => {
    needCommand(context, 'ovs-vswitchd');
    const addPeer: AddPeer = async (namespace, options) => (await OpenVswitch.start(namespace)).addBridge(options);
    return triangleWith(context, addPeer, priority);
  };

  test.concurrent('with it as the root, we agree to its proposal', async (context) => {
    const { peer, settlesOn, fault, answered } = await withOvs(context, ROOT);
    const { bridgeId } = await peer.status();
    await settlesOn(bridgeId, PEER_IS_ROOT, { ...UNDER_PEER, linkTypes: ['p2p', 'p2p'] });
    await answered(0, TO_EAST, THEIRS, 'proposal', 'agreement');

    await fault('cut', 'east:1');
    await settlesOn(bridgeId, PEER_IS_ROOT, { 'east:2': 'root forwarding' });
  });

  test.concurrent('with our root, it blocks a port, and agrees to our proposal', async (context) => {
    const { settlesOn, fault, answered } = await withOvs(context, NOT_ROOT);
    // Its alternate port answers no proposal, so the port opposite may have become an edge port.
    const linkTypes = ['p2p', context.expect.stringMatching(/^p2p( edge)?$/)];
    await settlesOn(WEST_ID, peerByWest('discarding'), { ...UNDER_WEST, linkTypes });
    await answered(0, TO_WEST, OURS, 'proposal', 'agreement');

    await fault('cut', 'west:1');
    await settlesOn(WEST_ID, PEER_BY_EAST, { 'east:1': 'designated forwarding' });
  });
});
