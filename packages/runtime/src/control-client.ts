import { once } from 'node:events';
import { EnvironmentError } from '@stplab/errors';
import { bearer, type SocketAddress } from '@stplab/link';
import {
  type Args,
  type CommandName,
  decodeMessage,
  encodeMessage,
  MAX_MESSAGE_BYTES,
  type NodeMessage,
  type Reply,
} from '@stplab/node';
import { WebSocket } from 'ws';
import type { NodeListener } from './runtime.ts';

interface Pending {
  resolve(reply: unknown): void;
  reject(error: Error): void;
  timeout: NodeJS.Timeout;
}

/** The orchestrator's end of a node's control socket. */
export class ControlClient {
  /** Settles when the socket closes, for whatever reason. */
  readonly closed: Promise<void>;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private isSilent = false;

  private constructor(
    private readonly socket: WebSocket,
    private readonly patienceMs: number,
    private readonly listener: Pick<NodeListener, 'report' | 'silent'>,
  ) {
    // The node is ours and has been given the secret, so its messages are taken on trust.
    socket.on('message', (data) => this.receive(decodeMessage(data) as NodeMessage));
    socket.on('error', () => socket.terminate());
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        for (const id of this.pending.keys()) this.take(id)?.resolve(null);
        resolve();
      });
    });
  }

  static async dial(
    { host, port }: SocketAddress,
    { secret, patienceMs }: { secret: string; patienceMs: number },
    listener: Pick<NodeListener, 'report' | 'silent'>,
  ): Promise<ControlClient> {
    const socket = new WebSocket(`ws://${host}:${port}`, {
      headers: bearer(secret),
      handshakeTimeout: patienceMs,
      perMessageDeflate: false,
      maxPayload: MAX_MESSAGE_BYTES,
    });
    const client = new ControlClient(socket, patienceMs, listener);
    await once(socket, 'open');
    return client;
  }

  request<Name extends CommandName>(command: Name, args: Args<Name>): Promise<Reply<Name> | null> {
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.resolve(null);
    const id = ++this.lastId;
    this.socket.send(encodeMessage({ id, command, args }));
    return new Promise((resolve, reject) => {
      const timeout = setTimeout(() => {
        this.setSilent(true);
        this.take(id)?.resolve(null);
      }, this.patienceMs);
      this.pending.set(id, { resolve, reject, timeout });
    });
  }

  close(): void {
    this.socket.terminate();
  }

  private receive(message: NodeMessage): void {
    this.setSilent(false);
    if ('report' in message) this.listener.report(message.report);
    else if ('error' in message) this.take(message.id ?? 0)?.reject(new EnvironmentError(message.error));
    else this.take(message.id)?.resolve(message.reply);
  }

  private take(id: number): Pending | undefined {
    const pending = this.pending.get(id);
    this.pending.delete(id);
    clearTimeout(pending?.timeout);
    return pending;
  }

  private setSilent(isSilent: boolean): void {
    if (isSilent === this.isSilent) return;
    this.isSilent = isSilent;
    this.listener.silent(isSilent);
  }
}
