import { once } from 'node:events';
import { presentsSecret, type SocketAddress } from '@stplab/link';
import { type WebSocket, WebSocketServer } from 'ws';
import { decodeMessage, encodeMessage } from './codec.ts';
import type { CommandTable } from './commands.ts';

/**
 * A client counts as stalled once it has left this many bytes unread. Queuing more for it would let the server's memory
 * grow without limit.
 */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;
/** How long a client has to complete the closing handshake. */
const CLOSE_TIMEOUT_MS = 1000;

/** The client that sent a request, as the request's handler sees it. */
export interface Caller<Progress> {
  /** This signal is aborted when the client disconnects. */
  disconnected: AbortSignal;
  /** Sends the client a message about this request, ahead of the reply. */
  sendProgress(fields: Progress): void;
}

export interface ServerOptions<Commands extends CommandTable<Commands>, Progress> {
  secret: string;
  maxRequestBytes: number;
  /** The schema of each command's arguments. `parse` throws if they do not fit. */
  schemas: { [Name in keyof Commands]: { parse(args: unknown): Commands[Name]['args'] } };
  /** Carries out a command, and returns its reply or a promise of it. */
  handle<Name extends keyof Commands>(command: Name, args: Commands[Name]['args'], caller: Caller<Progress>): unknown;
  /** Returns the fields of the message that reports an error to the client. */
  errorFields(error: unknown): object;
  /** What happens when a message is not a request, or names an unknown command. */
  onBadRequest: 'answer' | 'disconnect';
  /** What happens when an answer is due to a client that has stopped reading. */
  onStalledClient: 'answer' | 'disconnect';
}

/**
 * Serves commands to every client that presents the secret. A request is `{ id, command, args }`. Its answer has the
 * same `id`, and either `reply` or the error's fields. Other releases of stplab speak this format too, in containers
 * that are still running, so it must not change.
 */
export class RpcServer<Commands extends CommandTable<Commands>, Progress extends object = never> {
  private readonly server: WebSocketServer;

  private constructor(
    { host, port }: SocketAddress,
    private readonly options: ServerOptions<Commands, Progress>,
  ) {
    this.server = new WebSocketServer({
      host,
      port,
      maxPayload: options.maxRequestBytes,
      verifyClient: ({ req }, accept) => accept(presentsSecret(req, options.secret)),
    });
    this.server.on('connection', (socket) => {
      const disconnect = new AbortController();
      socket.on('error', () => socket.terminate());
      socket.on('close', () => disconnect.abort());
      socket.on('message', (data) => void this.answer(socket, data, disconnect.signal).catch(() => socket.terminate()));
    });
  }

  /** Starts a server, and resolves once it is listening. Port 0 asks for any free port. */
  static async listen<Commands extends CommandTable<Commands>, Progress extends object = never>(
    address: SocketAddress,
    options: ServerOptions<Commands, Progress>,
  ): Promise<RpcServer<Commands, Progress>> {
    const rpc = new RpcServer(address, options);
    await once(rpc.server, 'listening');
    return rpc;
  }

  get port(): number {
    const address = this.server.address();
    return typeof address === 'object' && address ? address.port : 0;
  }

  /** Sends a message to every client that is still reading. Returns the number of stalled clients that missed it. */
  broadcast(message: object): number {
    let missed = 0;
    for (const socket of this.server.clients) {
      if (isStalled(socket)) missed++;
      else send(socket, message);
    }
    return missed;
  }

  /** Stops listening and disconnects the clients. Replies that are ready by now still go out. */
  close(): void {
    this.server.close();
    setImmediate(() => {
      for (const socket of this.server.clients) {
        socket.close();
        setTimeout(() => socket.terminate(), CLOSE_TIMEOUT_MS).unref();
      }
    });
  }

  private async answer(socket: WebSocket, data: unknown, disconnected: AbortSignal): Promise<void> {
    const { options } = this;
    let id: number | null = null;
    let isKnownCommand = false;
    const respond = (fields: object): void => {
      if (options.onStalledClient === 'disconnect' && isStalled(socket)) socket.terminate();
      else send(socket, { id, ...fields });
    };
    try {
      const request = parseRequest(decodeMessage(data));
      id = request.id;
      const { command } = request;
      if (!this.hasCommand(command)) throw new Error('unknown command');
      isKnownCommand = true;
      const args = options.schemas[command].parse(request.args);
      respond({ reply: await options.handle(command, args, { disconnected, sendProgress: respond }) });
    } catch (error) {
      if (isKnownCommand || options.onBadRequest === 'answer') respond(options.errorFields(error));
      else socket.terminate();
    }
  }

  private hasCommand(name: string): name is string & keyof Commands {
    return Object.hasOwn(this.options.schemas, name);
  }
}

function parseRequest(message: unknown): { id: number; command: string; args: unknown } {
  const { id, command, args }: Record<string, unknown> = Object(message);
  if (typeof id === 'number' && Number.isSafeInteger(id) && typeof command === 'string') return { id, command, args };
  throw new TypeError('a request must have an integer "id" and a string "command"');
}

function isStalled(socket: WebSocket): boolean {
  return socket.bufferedAmount > MAX_UNSENT_BYTES;
}

/** Sends a message. A failure to send is ignored, because it means that the socket is closing. */
function send(socket: WebSocket, message: object): void {
  socket.send(encodeMessage(message), () => {});
}
