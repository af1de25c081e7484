import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { Random } from '@stplab/clock';
import { expect, test, type TestContext } from 'vitest';
import { WebSocket } from 'ws';
import { bearer, PacketSource, socketTunnels } from './index.ts';
import { encapsulate, MAX_FRAME_BYTES } from './packet.ts';
import { bindUdp } from './udp-tunnel.ts';

const host = '127.0.0.1';
const SECRET = 'the secret';
const SOON = { timeout: 30_000 };
const source = new PacketSource(new Random(1));
const packet = (byte: number, length = 60) => source.wrap(new Uint8Array(length).fill(byte));

/** `heard` has the first byte of each frame that arrived, and null for what was not a frame. */
async function end({ onTestFinished }: TestContext, kind: 'udp' | 'ws', listens: boolean) {
  const heard: (number | null)[] = [];
  const packets = [];
  const open = socketTunnels(host, SECRET, source);
  const tunnel = await open(kind === 'ws' ? { kind, listens } : { kind }, (arrived) => {
    heard.push(arrived && arrived.frame[0]!);
    if (arrived) packets.push({ frame: [...arrived.frame], mark: arrived.mark });
  });
  onTestFinished(() => tunnel.close());
  return { tunnel, heard, packets };
}

async function link(context: TestContext, kind: 'udp' | 'ws') {
  const [near, far] = [await end(context, kind, false), await end(context, kind, true)];
  await Promise.all([
    near.tunnel.connect({ host, port: far.tunnel.port }),
    far.tunnel.connect({ host, port: near.tunnel.port }),
  ]);
  return { near, far };
}

/** A ws link through a TCP relay, which can break its connections or stop carrying their bytes. */
async function relayedLink(context: TestContext) {
  const [near, far] = [await end(context, 'ws', false), await end(context, 'ws', true)];
  const sockets: Socket[] = [];
  const relay = createServer((inner) => {
    const outer = connect(far.tunnel.port, host);
    for (const socket of [inner, outer]) sockets.push(socket.on('error', () => {}));
    inner.pipe(outer).pipe(inner);
  });
  const sever = () => sockets.splice(0).forEach((socket) => socket.destroy());
  context.onTestFinished(() => {
    relay.close();
    sever();
  });
  await once(relay.listen(0, host), 'listening');
  await Promise.all([
    near.tunnel.connect({ host, port: (relay.address() as AddressInfo).port }),
    far.tunnel.connect({ host, port: near.tunnel.port }),
  ]);
  const stall = () => sockets.forEach((socket) => socket.unpipe().pause());
  const carries = (byte: number) => () => {
    for (const { tunnel } of [near, far]) tunnel.send(packet(byte));
    return near.heard.includes(byte) && far.heard.includes(byte);
  };
  return { near, far, sever, stall, carries };
}

test.for(['udp', 'ws'] as const)('%s carries frames of any size both ways, with their marks', async (kind, context) => {
  const { near, far } = await link(context, kind);
  const sent = [packet(1, 14), packet(2), packet(3, 1518), packet(4, MAX_FRAME_BYTES)];
  for (const one of sent) for (const { tunnel } of [near, far]) expect(tunnel.send(one)).toBe(true);
  const expected = sent.map(({ frame, mark }) => ({ frame: [...frame], mark }));
  await expect.poll(() => [near.packets, far.packets], SOON).toEqual([expected, expected]);
});

test.for(['udp', 'ws'] as const)('%s reports a runt as malformed, and goes on', async (kind, context) => {
  const { near, far } = await link(context, kind);
  near.tunnel.send(packet(1, 13));
  near.tunnel.send(packet(2));
  await expect.poll(() => far.heard, SOON).toEqual([null, 2]);
});

test("udp ignores datagrams that are not from its peer's socket", async (context) => {
  const { near, far } = await link(context, 'udp');
  // Only Linux has every address of 127.0.0.0/8 on its loopback.
  const elsewhere = process.platform === 'linux' ? [{ host: '127.0.0.2', port: near.tunnel.port }] : [];
  for (const address of [{ host, port: 0 }, ...elsewhere]) {
    const stranger = await bindUdp(address);
    await new Promise((sent) => stranger.send(encapsulate(packet(1).frame, 1), far.tunnel.port, host, sent));
    stranger.close();
  }
  near.tunnel.send(packet(2));
  await expect.poll(() => far.heard, SOON).toEqual([2]);
});

test("ws refuses a wrong secret and another link's client, and keeps its peer", async (context) => {
  const { near, far } = await link(context, 'ws');
  const dial = (from: number, secret: string) =>
    once(new WebSocket(`ws://${host}:${far.tunnel.port}/${from}`, { headers: bearer(secret) }), 'open');
  await expect(dial(near.tunnel.port, 'wrong')).rejects.toThrow('401');
  await expect(dial(near.tunnel.port + 1, SECRET)).rejects.toThrow('401');
  near.tunnel.send(packet(1));
  await expect.poll(() => far.heard, SOON).toEqual([1]);
});

test('ws reconnects when its connection breaks', async (context) => {
  const { sever, carries } = await relayedLink(context);
  await expect.poll(carries(1), SOON).toBe(true);
  sever();
  await expect.poll(carries(2), SOON).toBe(true);
});

test('ws drops frames when its path stalls, and reconnects without delivering the old ones', async (context) => {
  const { near, far, stall, carries } = await relayedLink(context);
  stall();
  // 45 MB, of which the kernel's buffers take a few.
  const taken = Array.from({ length: 5000 }, () => near.tunnel.send(packet(1, 9000))).filter(Boolean).length;
  expect(taken).toBeGreaterThan(0);
  expect(taken).toBeLessThan(2500);
  await expect.poll(carries(2), SOON).toBe(true);
  expect(far.heard).not.toContain(1);
});
