// A Compose lab's controller may run another release than the command does. These are the messages of release 0.1.0.
import { once } from 'node:events';
import { EnvironmentError, UsageError } from '@stplab/errors';
import { pack, unpack } from 'msgpackr';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { LabClient } from './client.ts';
import { serveCommands } from './command-server.ts';

const host = '127.0.0.1';
const PING = { from: 'pc', toIp: 1, count: 1, intervalMs: 1, timeoutMs: 1 };
const EVENT = { type: 'timeout', sequence: 1 };
const REQUESTS = [
  { id: 1, command: 'ping', args: PING },
  { id: 2, command: 'addresses', args: 'nowhere' },
  { id: 3, command: 'summary', args: null },
];
const ANSWERS = [
  { id: 1, ping: [EVENT] },
  { id: 1, reply: null },
  { id: 2, refusal: { message: 'no such bridge', badInput: true } },
  { id: 3, refusal: { message: 'a node died', badInput: false } },
];

test('the client commands a controller of the released version', async () => {
  const server = new WebSocketServer({ host, port: 0 });
  onTestFinished(() => server.close());
  const received = [];
  server.on('connection', (socket, { headers }) => {
    received.push(headers.authorization);
    socket.on('message', (data) => {
      received.push(unpack(data));
      for (const answer of ANSWERS) if (answer.id === unpack(data).id) socket.send(pack(answer));
    });
  });
  await once(server, 'listening');
  const client = await LabClient.connect('lab', { host, port: server.address().port, secret: 's' });
  const onPing = vi.fn();
  await client.ping(PING, onPing);
  expect(onPing.mock.calls).toEqual([[EVENT]]);
  await expect(client.ask('addresses', 'nowhere')).rejects.toEqual(new UsageError('no such bridge'));
  await expect(client.ask('summary', null)).rejects.toEqual(new EnvironmentError('a node died'));
  expect(received).toEqual(['Bearer s', ...REQUESTS]);
  client.close();
  await expect(client.ask('summary', null)).rejects.toThrow('the lab "lab" has stopped');
});

test('the controller answers a client of the released version', async () => {
  const server = await serveCommands({ host, port: 0 }, 's', {
    ping: (_request, caller) => (caller.sendProgress({ ping: [EVENT] }), null),
    addresses: () => Promise.reject(new UsageError('no such bridge')),
    summary: () => Promise.reject(new Error('a node died')),
  });
  onTestFinished(() => server.close());
  const socket = new WebSocket(`ws://${host}:${server.port}`, { headers: { authorization: 'Bearer s' } });
  const received = [];
  socket.on('message', (data) => received.push(unpack(data)));
  await once(socket, 'open');
  for (const request of REQUESTS) socket.send(pack(request));
  await expect.poll(() => received.toSorted((one, other) => one.id - other.id)).toEqual(ANSWERS);
});
