import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import type { LiveView, ViewedLab } from '@stplab/controller';
import { EnvironmentError, messageOf, UsageError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import * as z from 'zod';
import { page } from '../page.ts';
import { pagePath, refusalOf } from './admission.ts';
import { POLL_MS, type Questions } from './api.ts';

const MAX_REQUEST_BYTES = 64 * 1024;
// Each connection holds one answer at most, so these two bound what slow viewers can cost.
const MAX_CONNECTIONS = 64;
const IDLE_MS = 15_000;
/** Long enough for an open page to ask once more, and so to learn that the lab has ended. */
const FAREWELL_MS = 4 * POLL_MS;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const cursorSchema = z.object({ watch: z.string(), sequence: z.int() }).nullable();
const portSchema = z.object({ bridge: z.string(), tree: z.int().min(0).max(4094), port: z.int().min(0).max(4095) });

/** Serves the live view. Pages ask for what they lack, and nothing is pushed or queued. */
export async function serveView(lab: ViewedLab, listen: SocketAddress, secret: string): Promise<LiveView> {
  const html = page('live');
  let hasEnded = false;
  let lastViewMs = -Infinity;

  const questions: { [Name in keyof Questions]: (args: unknown) => Promise<Questions[Name]['reply']> } = {
    async view(cursor) {
      lastViewMs = performance.now();
      return { ...lab.view(cursorSchema.parse(cursor)), takesFaults: Boolean(lab.apply), hasEnded };
    },
    inspect: async (port) => lab.inspect(portSchema.parse(port)),
    async apply(step) {
      if (!lab.apply) throw new UsageError('a scenario is being measured; "stplab up" starts a lab that takes faults');
      await lab.apply(step);
      return null;
    },
  };
  const routes = new Map(Object.entries(questions).map(([name, question]) => [`POST /api/${name}`, question]));

  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const refusal = refusalOf(request, secret);
    if (refusal) return send(response, refusal.status, 'text/plain', refusal.text);
    if (request.method === 'GET') return send(response, 200, 'text/html', html);
    const question = routes.get(`${request.method} ${request.url}`);
    if (!question) return send(response, 404, 'text/plain', 'There is no such question.');
    if (!(Number(request.headers['content-length']) <= MAX_REQUEST_BYTES)) {
      return send(response, 413, 'text/plain', `A request must state a length of at most ${MAX_REQUEST_BYTES} bytes.`);
    }
    send(response, 200, 'application/json', JSON.stringify(await question(await json(request))));
  };

  const server = createServer((request, response) => {
    // A response has no socket while an earlier one on its connection is still unsent.
    if (!response.socket) return void request.socket.destroy();
    answer(request, response).catch((error: unknown) =>
      send(response, error instanceof EnvironmentError ? 503 : 400, 'text/plain', messageOf(error)),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_MS;
  const port = await listenOn(server, listen);

  return {
    url: `http://127.0.0.1:${port}${pagePath(secret)}`,
    async close() {
      hasEnded = true;
      if (performance.now() - lastViewMs < FAREWELL_MS) await setTimeout(FAREWELL_MS);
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
