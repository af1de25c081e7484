import { once } from 'node:events';
import { presentsSecret, type SocketAddress } from '@stplab/link';
import { decodeMessage, encodeMessage } from '@stplab/node';
import { type WebSocket, WebSocketServer } from 'ws';
import {
  type ArgsOf,
  argumentSchemas,
  type ControllerCommand,
  type ControllerMessage,
  type PingEvent,
  type ReplyOf,
  requestSchema,
} from './commands.ts';
import { refusalOf } from './refusal.ts';

const MAX_REQUEST_BYTES = 4 * 1024 * 1024;
/** A client that has left this much unread is dropped, so that it cannot grow the controller. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;
const FAREWELL_MS = 1000;

export interface Caller {
  /** Aborted when the client leaves. */
  left: AbortSignal;
  tell(events: PingEvent[]): void;
}

export type Handlers = {
  [Name in ControllerCommand]: (args: ArgsOf<Name>, caller: Caller) => ReplyOf<Name> | Promise<ReplyOf<Name>>;
};

/** The controller's socket. Every client that presents the secret may command the lab. */
export class CommandServer {
  private constructor(private readonly server: WebSocketServer) {}

  static async listen({ host, port }: SocketAddress, secret: string, handlers: Handlers): Promise<CommandServer> {
    const server = new WebSocketServer({
      host,
      port,
      maxPayload: MAX_REQUEST_BYTES,
      verifyClient: ({ req }, accept) => accept(presentsSecret(req, secret)),
    });
    server.on('connection', (socket) => {
      const left = new AbortController();
      socket.on('error', () => socket.terminate());
      socket.on('close', () => left.abort());
      socket.on('message', (data) => void answer(socket, data, handlers, left.signal).catch(() => socket.terminate()));
    });
    await once(server, 'listening');
    return new CommandServer(server);
  }

  get port(): number {
    const address = this.server.address();
    return typeof address === 'object' && address ? address.port : 0;
  }

  /** Replies that are on their way still go out. */
  close(): void {
    this.server.close();
    setImmediate(() => {
      for (const socket of this.server.clients) {
        socket.close();
        setTimeout(() => socket.terminate(), FAREWELL_MS).unref();
      }
    });
  }
}

/** Rejects if the data is not a request at all. */
async function answer(socket: WebSocket, data: unknown, handlers: Handlers, left: AbortSignal): Promise<void> {
  const { id, command, args } = requestSchema.parse(decodeMessage(data));
  const send = (message: ControllerMessage): void => {
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
    else socket.send(encodeMessage(message), () => {});
  };
  try {
    send({ id, reply: await dispatch(handlers, command, args, { left, tell: (ping) => send({ id, ping }) }) });
  } catch (error) {
    send({ id, refusal: refusalOf(error) });
  }
}

function dispatch<Name extends ControllerCommand>(
  handlers: Handlers,
  name: Name,
  args: unknown,
  caller: Caller,
): unknown {
  return handlers[name](argumentSchemas[name].parse(args), caller);
}
