import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import type { LiveView, ViewedLab } from '@stplab/controller';
import { EnvironmentError, messageOf, UsageError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import * as z from 'zod';
import { htmlPage } from '../page.ts';
import { ViewAccess, whyForbidden } from './access.ts';
import { type ApiRoutes, KEY_META_NAME, POLL_MS } from './api.ts';

const MAX_REQUEST_BYTES = 64 * 1024;
// A connection holds at most one unsent response, so these two limits bound the memory that slow viewers can cost.
const MAX_CONNECTIONS = 64;
const IDLE_TIMEOUT_MS = 15_000;
/** How long the server stays up after the lab ends, so that an open page polls once more and learns of the end. */
const LINGER_MS = 4 * POLL_MS;

const NO_KEY = 'This request has no valid key. "stplab ui" prints a new link to the live view.';
const USED_LINK = `This link has been used already, or belongs to a lab that has ended.

Each link to the live view works once. Go back to the tab that opened it, or run "stplab ui" for a new link.
"stplab run --ui" gives one link for each run.
`;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const cursorSchema = z.object({ watch: z.string(), sequence: z.int() }).nullable();
const portSchema = z.object({ bridge: z.string(), tree: z.int().min(0).max(4094), port: z.int().min(0).max(4095) });

/** Serves the live view. Each page polls for what it has not yet seen, so the server pushes and queues nothing. */
export async function serveView(lab: ViewedLab, listen: SocketAddress, secret: string): Promise<LiveView> {
  const html = htmlPage('live');
  const access = new ViewAccess(secret);
  let hasEnded = false;
  let lastPollMs = -Infinity;

  const handlers: { [Name in keyof ApiRoutes]: (args: unknown) => Promise<ApiRoutes[Name]['reply']> } = {
    async view(cursor) {
      lastPollMs = performance.now();
      return { ...lab.view(cursorSchema.parse(cursor)), takesFaults: Boolean(lab.apply), hasEnded };
    },
    inspect: async (port) => lab.inspect(portSchema.parse(port)),
    async apply(step) {
      if (!lab.apply) throw new UsageError('a scenario is being measured; "stplab up" starts a lab that takes faults');
      await lab.apply(step);
      return null;
    },
  };
  const routes = new Map(Object.entries(handlers).map(([name, handler]) => [`POST /api/${name}`, handler]));

  const servePage = ({ url = '', headers }: IncomingMessage, response: ServerResponse): void => {
    const { pathname, searchParams } = new URL(url, 'http://localhost');
    const token = searchParams.get('secret');
    if (pathname !== '/') return send(response, 401, 'text/plain', NO_KEY);
    // A request without a token is a reload. The page holds no data about the lab, and its script either finds the key
    // that the tab stored or says that there is none.
    if (token === null) return send(response, 401, 'text/html', html);
    // A browser may fetch an address while it is still being typed. That must not use up the link.
    if (headers['sec-purpose']) return send(response, 503, 'text/plain', 'This link cannot be prefetched.');
    const key = access.openLink(token, headers.accept?.includes('text/html') ?? false);
    if (key === null) return send(response, 401, 'text/plain', USED_LINK);
    const keyElement = `<meta name="${KEY_META_NAME}" content="${key}">`;
    send(response, 200, 'text/html', html.replace('<title>', `${keyElement}\n<title>`));
  };

  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const forbidden = whyForbidden(request);
    if (forbidden !== null) return send(response, 403, 'text/plain', forbidden);
    if (request.method === 'GET') return servePage(request, response);
    if (!access.authorizes(request)) return send(response, 401, 'text/plain', NO_KEY);
    const handler = routes.get(`${request.method} ${request.url}`);
    if (!handler) return send(response, 404, 'text/plain', 'There is no such route.');
    if (!(Number(request.headers['content-length']) <= MAX_REQUEST_BYTES)) {
      return send(response, 413, 'text/plain', `A request must state a length of at most ${MAX_REQUEST_BYTES} bytes.`);
    }
    send(response, 200, 'application/json', JSON.stringify(await handler(await json(request))));
  };

  const server = createServer((request, response) => {
    // A response has no socket while an earlier one on its connection is unsent. Drop a client that pipelines requests.
    if (!response.socket) return void request.socket.destroy();
    answer(request, response).catch((error: unknown) =>
      send(response, error instanceof EnvironmentError ? 503 : 400, 'text/plain', messageOf(error)),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;
  const port = await listenOn(server, listen);

  return {
    newLink: () => `http://127.0.0.1:${port}${access.newLink()}`,
    async close() {
      hasEnded = true;
      if (performance.now() - lastPollMs < LINGER_MS) await setTimeout(LINGER_MS);
      server.close();
      server.closeAllConnections();
    },
  };
}

async function listenOn(server: Server, { host, port }: SocketAddress): Promise<number> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new EnvironmentError(`cannot serve the live view: ${messageOf(error)}`);
  });
  const address = server.address();
  return typeof address === 'object' && address ? address.port : port;
}

function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
}
