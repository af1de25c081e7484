import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { type IncomingMessage, request, type RequestOptions } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test, type TestContext } from 'vitest';
import { triangle } from '../support/labs.ts';
import { operator } from '../support/live.ts';
import { need } from '../support/requirements.ts';

async function serve(context: TestContext) {
  const user = operator(context, { 'lab.json': triangle({}, { probes: [] }) });
  await user.json('up', 'lab.json', '--no-wait');
  const url = new URL((await user.json('ui')).url);
  const authorization = `Bearer ${url.searchParams.get('secret')}`;
  /** Always to this lab's own port, whatever the headers say. */
  const send = async (options: RequestOptions, body?: string) => {
    const [response]: IncomingMessage[] = await once(request(url, { agent: false, ...options }).end(body), 'response');
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  };
  const ask = (name: string, args: unknown, headers = {}) =>
    send({ method: 'POST', path: `/api/${name}`, headers: { authorization, ...headers } }, JSON.stringify(args));
  return { url, send, ask, user };
}

test('the view listens on loopback, needs the secret, and refuses other origins and host names', async (context) => {
  need(context, existsSync('/proc/net/tcp'), "Linux's /proc");
  const { url, send, ask } = await serve(context);
  // 127.0.0.1, in the state LISTEN.
  const hexPort = Number(url.port).toString(16).toUpperCase().padStart(4, '0');
  expect(readFileSync('/proc/net/tcp', 'utf8')).toContain(`0100007F:${hexPort} 00000000:0000 0A`);

  expect(await send({})).toMatchObject({
    status: 200,
    headers: { 'content-security-policy': "frame-ancestors 'none'" },
  });
  for (const path of ['/', '/?secret=', `/${url.search}0`, '/api/view'])
    expect((await send({ path })).status, path).toBe(401);
  expect((await send({ headers: { host: `example.test:${url.port}` } })).status).toBe(403);

  const cut = { cut: 'east:1' };
  for (const [status, headers] of [
    [401, { authorization: '' }],
    [401, { authorization: 'Bearer wrong' }],
    [403, { origin: 'http://example.test' }],
    [403, { origin: 'http://127.0.0.1:1' }],
    [403, { origin: 'null' }],
    [403, { host: 'example.test', origin: 'http://example.test' }],
    [403, { host: 'localhost.example.test' }],
  ] as const) {
    expect((await ask('apply', cut, headers)).status, JSON.stringify(headers)).toBe(status);
  }
  expect((await ask('apply', { cut: 'nowhere' })).status).toBe(400);
  expect((await ask('apply', { cut: 'x'.repeat(70_000) })).status).toBe(413);
  expect((await ask('inspect', { bridge: 'east' })).status).toBe(400);
  expect((await ask('constructor', null)).status).toBe(404);
  const faults = async () => JSON.parse((await ask('view', null)).body).faults;
  expect(await faults()).toEqual([]);

  // As through a tunnel, which changes the port.
  expect((await ask('apply', cut, { host: 'localhost:8080', origin: 'http://localhost:8080' })).status).toBe(200);
  await expect.poll(faults).toMatchObject([[1, { cut: true }]]);
});

test("each link is new, serves only its first user, and never holds the lab's secret", async (context) => {
  const { url, send, ask, user } = await serve(context);
  const entry = readdirSync(user.stateFolder).find((name) => name.endsWith('.json'))!;
  const { secret } = JSON.parse(readFileSync(join(user.stateFolder, entry), 'utf8'));
  const second = new URL((await user.json('ui')).url);
  expect(second.origin).toBe(url.origin);
  expect(new Set([secret, url.searchParams.get('secret'), second.searchParams.get('secret')]).size).toBe(3);
  const open = (search: string, headers = {}) =>
    send({ path: `/${search}`, headers: { accept: 'text/html', ...headers } });
  const statusWith = async (key: string | null) => (await ask('view', null, { authorization: `Bearer ${key}` })).status;

  // A program takes the first link, and keeps its token as a key.
  for (let count = 0; count < 2; count++) expect((await ask('view', null)).status).toBe(200);
  expect(await open(url.search)).toMatchObject({ status: 401, body: expect.stringContaining('used already') });

  // A browser takes the second link. Neither a prefetch nor a forbidden request uses it up.
  expect((await open(second.search, { 'sec-purpose': 'prefetch' })).status).toBe(503);
  expect((await open(second.search, { host: 'example.test' })).status).toBe(403);
  const pages = await Promise.all([open(second.search), open(second.search)]);
  expect(pages.map(({ status }) => status).sort()).toEqual([200, 401]);
  expect(pages.map(({ body }) => body).join()).not.toContain(secret);
  expect(await statusWith(second.searchParams.get('secret'))).toBe(401);

  expect(await statusWith(secret)).toBe(200);
  expect((await open(`?secret=${secret}`)).status).toBe(401);
});

test('answers do not pile up for a client that asks without reading', async (context) => {
  const { url, ask } = await serve(context);
  const socket = connect(Number(url.port), url.hostname).on('error', () => {});
  context.onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const closed = new Promise((resolve) => socket.on('close', resolve));
  socket.write(`GET /${url.search} HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`.repeat(200));
  expect((await ask('view', null)).status).toBe(200);

  let received = '';
  socket.on('data', (bytes) => (received += bytes));
  await closed;
  expect(received.match(/HTTP\/1\.1 200/g)?.length ?? 0).toBeLessThanOrEqual(1);
});
