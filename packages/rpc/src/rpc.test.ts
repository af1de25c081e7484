import { once } from 'node:events';
import { pack, unpack } from 'msgpackr';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { RpcClient } from './client.ts';
import { RpcServer } from './server.ts';

const secret = 'the secret';
const host = '127.0.0.1';
const numberSchema = {
  parse(args) {
    if (typeof args !== 'number') throw new Error('not a number');
    return args;
  },
};

/** Starts a server with one command, `double`. */
async function serve(options = {}) {
  const server = await RpcServer.listen(
    { host, port: 0 },
    {
      secret,
      maxRequestBytes: 1000,
      schemas: { double: numberSchema },
      handle: (_command, value) => 2 * value,
      errorFields: ({ message }) => ({ error: message }),
      onBadRequest: 'answer',
      onStalledClient: 'answer',
      ...options,
    },
  );
  onTestFinished(() => server.close());
  return server;
}

async function connect({ port }, options = {}) {
  const errorIn = ({ error }) => (error ? new Error(error) : null);
  const defaults = { secret, handshakeTimeoutMs: 30_000, errorIn, onNoReply: (reason) => reason };
  const client = await RpcClient.connect({ host, port }, { ...defaults, ...options });
  onTestFinished(() => client.close());
  return client;
}

async function rawSocket({ port }) {
  const socket = new WebSocket(`ws://${host}:${port}`, { headers: { authorization: `Bearer ${secret}` } });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return socket;
}

test('each request gets its own reply or error, and a wrong secret is refused', async () => {
  const server = await serve();
  const client = await connect(server);
  expect(await Promise.all([client.request('double', 1), client.request('double', 4)])).toEqual([2, 8]);
  await expect(client.request('double', 'one')).rejects.toThrow('not a number');
  await expect(client.request('constructor', 1)).rejects.toThrow('unknown command');
  await expect(connect(server, { secret: 'wrong' })).rejects.toThrow('401');
});

test('progress goes to its request, and a broadcast to the listener', async () => {
  const server = await serve({ handle: (_command, value, caller) => caller.sendProgress({ seen: value }) });
  const [onMessage, onProgress] = [vi.fn(), vi.fn()];
  const client = await connect(server, { onMessage });
  expect(server.broadcast({ news: 1 })).toBe(0);
  await client.request('double', 7, onProgress);
  expect(onProgress.mock.calls).toEqual([[{ id: 1, seen: 7 }]]);
  expect(onMessage.mock.calls[0]).toEqual([{ news: 1 }]);
});

test('a request with no reply ends at its timeout, or when the connection closes', async () => {
  const callers = [];
  const server = await serve({ handle: (_command, _value, caller) => new Promise(() => callers.push(caller)) });
  expect(await (await connect(server, { replyTimeoutMs: 20 })).request('double', 1)).toBe('timeout');

  const client = await connect(server, { onNoReply: (reason) => expect.fail(reason) });
  const waiting = client.request('double', 1);
  await expect.poll(() => callers.length).toBe(2);
  client.close();
  await expect(waiting).rejects.toThrow('closed');
  await expect(client.request('double', 1)).rejects.toThrow('closed');
  await expect.poll(() => callers.map(({ disconnected }) => disconnected.aborted)).toEqual([false, true]);
});

test('a bad request is answered or disconnected as the server chooses, and a large one is disconnected', async () => {
  const lenient = await rawSocket(await serve());
  lenient.send(pack(null));
  expect(unpack((await once(lenient, 'message'))[0])).toEqual({ id: null, error: expect.stringContaining('"id"') });
  lenient.send(Buffer.alloc(1001));
  await once(lenient, 'close');

  const strict = await connect(await serve({ onBadRequest: 'disconnect' }));
  await expect(strict.request('double', 'one')).rejects.toThrow('not a number');
  expect(await strict.request('treble', 1)).toBe('closed');
});

test('a client that stops reading misses broadcasts, and is disconnected when an answer is due', async () => {
  const handle = vi.fn();
  const server = await serve({ onStalledClient: 'disconnect', handle });
  const socket = await rawSocket(server);
  socket.pause();
  const missed = Array.from({ length: 12 }, () => server.broadcast({ bytes: Buffer.alloc(4 * 1024 * 1024) }));
  expect([missed[0], missed.at(-1)]).toEqual([0, 1]);
  socket.send(pack({ id: 1, command: 'double', args: 1 }));
  await expect.poll(() => handle.mock.calls[0]?.[2].disconnected.aborted).toBe(true);
});
