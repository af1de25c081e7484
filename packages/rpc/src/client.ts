import { once } from 'node:events';
import { bearer, type SocketAddress } from '@stplab/link';
import { WebSocket } from 'ws';
import { decodeMessage, encodeMessage, MAX_MESSAGE_BYTES } from './codec.ts';
import type { CommandTable } from './commands.ts';

/** `Message` is the type of all that the server sends, and `NoReply` is what a request returns if it gets no reply. */
export interface ClientOptions<Message, NoReply> {
  secret: string;
  handshakeTimeoutMs: number;
  /** How long a request waits for its reply. Without this, it waits until the connection closes. */
  replyTimeoutMs?: number;
  /** Returns the error that a message reports, or null if the message reports none. */
  errorIn(message: Message): Error | null;
  /**
   * Decides the outcome of a request that gets no reply. `request` resolves to the value that this function returns, or
   * rejects with the error that it throws.
   */
  onNoReply(reason: 'closed' | 'timeout'): NoReply;
  /** Sees every message first, including those that the server sends without a request. */
  onMessage?(message: Message): void;
}

interface PendingRequest<Message> {
  resolve(reply: unknown): void;
  reject(error: unknown): void;
  onProgress?(message: Message): void;
  timeout: NodeJS.Timeout | undefined;
}

/** A connection to an `RpcServer`. `Message` is the type of all that the server sends. */
export class RpcClient<Commands extends CommandTable<Commands>, Message extends object, NoReply> {
  /** Resolves when the connection closes, for whatever reason. */
  readonly closed: Promise<void>;
  private readonly socket: WebSocket;
  private readonly pending = new Map<unknown, PendingRequest<Message>>();
  private lastId = 0;

  private constructor(
    { host, port }: SocketAddress,
    private readonly options: ClientOptions<Message, NoReply>,
  ) {
    const socket = new WebSocket(`ws://${host.includes(':') ? `[${host}]` : host}:${port}`, {
      headers: bearer(options.secret),
      handshakeTimeout: options.handshakeTimeoutMs,
      perMessageDeflate: false,
      maxPayload: MAX_MESSAGE_BYTES,
    });
    this.socket = socket;
    // The server is one of the lab's own processes, so its messages are not checked against a schema.
    socket.on('message', (data) => this.receive(decodeMessage(data) as Message));
    socket.on('error', () => socket.terminate());
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        for (const id of this.pending.keys()) this.giveUp(id, 'closed');
        resolve();
      });
    });
  }

  /** Connects to a server. Rejects if the server cannot be reached, or refuses the secret. */
  static async connect<Commands extends CommandTable<Commands>, Message extends object, NoReply>(
    address: SocketAddress,
    options: ClientOptions<Message, NoReply>,
  ): Promise<RpcClient<Commands, Message, NoReply>> {
    const client = new RpcClient<Commands, Message, NoReply>(address, options);
    await once(client.socket, 'open');
    return client;
  }

  /**
   * Sends a command and returns its reply. `onProgress` gets any messages about this request that the server sends
   * before the reply.
   */
  request<Name extends keyof Commands>(
    command: Name,
    args: Commands[Name]['args'],
    onProgress?: (message: Message) => void,
  ): Promise<Commands[Name]['reply'] | NoReply> {
    return new Promise((resolve, reject) => {
      if (this.socket.readyState !== WebSocket.OPEN) return resolve(this.options.onNoReply('closed'));
      const id = ++this.lastId;
      this.socket.send(encodeMessage({ id, command, args }));
      const { replyTimeoutMs } = this.options;
      const timeout =
        replyTimeoutMs === undefined ? undefined : setTimeout(() => this.giveUp(id, 'timeout'), replyTimeoutMs);
      this.pending.set(id, { resolve, reject, onProgress, timeout });
    });
  }

  close(): void {
    this.socket.terminate();
  }

  private receive(message: Message): void {
    this.options.onMessage?.(message);
    if (!('id' in message)) return;
    const error = this.options.errorIn(message);
    if (error) this.takePending(message.id)?.reject(error);
    else if ('reply' in message) this.takePending(message.id)?.resolve(message.reply);
    else this.pending.get(message.id)?.onProgress?.(message);
  }

  private giveUp(id: unknown, reason: 'closed' | 'timeout'): void {
    const request = this.takePending(id);
    try {
      request?.resolve(this.options.onNoReply(reason));
    } catch (error) {
      request?.reject(error);
    }
  }

  private takePending(id: unknown): PendingRequest<Message> | undefined {
    const request = this.pending.get(id);
    this.pending.delete(id);
    clearTimeout(request?.timeout);
    return request;
  }
}
