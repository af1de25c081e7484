import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { pack, unpack } from 'msgpackr';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { parseLab } from '../../packages/cli/src/index.ts';
import { commandSchemas } from '../../packages/node/src/command-schemas.ts';
import { nodeSpec } from '../../packages/orchestrator/src/network/node-spec.ts';
import { nodeBytecode } from '../../packages/runtime/src/bytecode.ts';
import { connectToNode } from '../../packages/runtime/src/control-client.ts';
import { NodeProcess } from '../../packages/runtime/src/node-process.ts';

const secret = 'the right secret';
const host = '127.0.0.1';
const VXLAN = [8, 0, 0, 0, 0, 0, 1, 0];
const lab = parseLab('{ bridges: { a: { protocol: mstp }, b: {} }, links: [[a, b]] }');
const peer = createSocket('udp4');
let node, port, client, linkPort;

const dial = (key) =>
  connectToNode({ host, port }, { secret: key, replyTimeoutMs: 20_000 }, { report() {}, silent() {} });
const counters = async () => {
  const { ends, bridge } = await client.request('status', null);
  return { ...ends[0], ...bridge.relay };
};

beforeAll(async () => {
  node = new NodeProcess('a', secret, await nodeBytecode());
  port = await node.controlPort();
  client = await dial(secret);
  await client.request('start', nodeSpec(lab, lab.bridges[0], 'all', 1));
  [linkPort] = await client.request('open', [0]);
  await once(peer.bind(0, host), 'listening');
  await client.request('connect', [{ end: 0, peer: { host, port: peer.address().port } }]);
  await client.request('setEnds', { settings: [{ end: 0, carrier: 'up', silent: false, impairments: {} }] });
});

afterAll(() => {
  peer.close();
  node.kill();
});

test('a control connection needs the secret', async () => {
  await expect(dial('a wrong secret')).rejects.toThrow('401');
  await expect(once(new WebSocket(`ws://${host}:${port}`), 'open')).rejects.toThrow('401');
});

test('any bytes on a link are counted, and the bridge goes on answering', async () => {
  const tail = fc.array(fc.nat(255), { maxLength: 200, size: 'max' });
  const bpduHeader = [1, 0x80, 0xc2, 0, 0, 0, 2, 0, 0, 0, 0, 9, 0, 105, 0x42, 0x42, 3, 0, 0];
  const prefix = fc.constantFrom([], VXLAN, [...VXLAN, ...bpduHeader], [...VXLAN, ...bpduHeader, 3, 2]);
  const datagrams = fc.sample(fc.tuple(prefix, tail), { seed: 1, numRuns: 3000 });
  for (const [index, parts] of datagrams.entries()) {
    await new Promise((resolve) => peer.send(Buffer.from(parts.flat()), linkPort, host, resolve));
    if (index % 50 === 0) await counters();
  }
  await expect.poll(() => counters().then(({ received, malformed }) => received + malformed)).toBe(3000);
  const { malformed, invalid } = await counters();
  expect(Math.min(malformed, invalid)).toBeGreaterThan(100);
});

test('any bytes on the control socket get an error or a closed connection', async () => {
  for (const bytes of fc.sample(fc.uint8Array({ maxLength: 300, size: 'max' }), { seed: 2, numRuns: 100 })) {
    const socket = connect(port, host).on('error', () => {});
    await new Promise((resolve) => socket.end(bytes).resume().on('close', resolve));
  }
  const socket = new WebSocket(`ws://${host}:${port}`, { headers: { authorization: `Bearer ${secret}` } });
  await once(socket, 'open');
  const answers = [];
  socket.on('message', (data) => 'report' in unpack(data) || answers.push(unpack(data)));
  const request = fc.record({
    id: fc.nat(),
    command: fc.constantFrom(...Object.keys(commandSchemas)),
    args: fc.jsonValue(),
  });
  const message = fc.oneof(
    fc.uint8Array({ size: 'medium' }),
    fc.string(),
    request.map((value) => pack(value)),
  );
  // Headers that promise four billion elements.
  const boasts = [0xdd, 0xdf, 0xc6, 0xdb].map((type) => Buffer.from([type, 255, 255, 255, 255]));
  const messages = [...fc.sample(message, { seed: 3, numRuns: 2000 }), ...boasts];
  for (const each of messages) socket.send(each);
  await expect.poll(() => answers.length, { timeout: 30_000 }).toBe(messages.length);
  expect(answers.filter((answer) => 'error' in answer).length).toBeGreaterThan(1500);
  socket.terminate();
  expect((await counters()).up).toBe(true);
});
