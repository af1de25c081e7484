import { once } from 'node:events';
import { EnvironmentError } from '@stplab/errors';
import { bearer, type SocketAddress } from '@stplab/link';
import { decodeMessage, encodeMessage, MAX_MESSAGE_BYTES } from '@stplab/node';
import type { Conditions } from '@stplab/topology';
import { WebSocket } from 'ws';
import type { ArgsOf, ControllerCommand, ControllerMessage, PingEvent, PingRequest, ReplyOf } from './commands.ts';
import { errorOf } from './refusal.ts';

const HANDSHAKE_TIMEOUT_MS = 5000;

export interface ControllerAddress extends SocketAddress {
  secret: string;
  /** For a controller in a container: the port of its live view there, and how to open one here that leads to it. */
  view?: { port: number; open(wanted: number): Promise<Door> };
}

/** A port on this machine's loopback that leads into a container. */
export interface Door {
  port: number;
  /** This process carries its traffic, so it closes when the process ends. */
  isRelayed: boolean;
}

interface Pending {
  resolve(reply: unknown): void;
  reject(error: Error): void;
  onPing?(event: PingEvent): void;
}

/** A connection to the controller of a running lab. It keeps the process alive until it is closed. */
export class LabClient {
  /** Settles when the connection ends, as it does when the lab stops. */
  readonly closed: Promise<void>;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;

  private constructor(
    readonly name: string,
    private readonly socket: WebSocket,
    private readonly view: ControllerAddress['view'],
  ) {
    // Only the lab's own controller accepts its secret, so its messages are taken on trust.
    socket.on('message', (data) => this.receive(decodeMessage(data) as ControllerMessage));
    socket.on('error', () => socket.terminate());
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        for (const { reject } of this.pending.values()) reject(this.gone());
        this.pending.clear();
        resolve();
      });
    });
  }

  static async dial(name: string, { host, port, secret, view }: ControllerAddress): Promise<LabClient> {
    const socket = new WebSocket(`ws://${host.includes(':') ? `[${host}]` : host}:${port}`, {
      headers: bearer(secret),
      handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
      perMessageDeflate: false,
      maxPayload: MAX_MESSAGE_BYTES,
    });
    const client = new LabClient(name, socket, view);
    await once(socket, 'open');
    return client;
  }

  /** Throws `UsageError` for a bad request, and `EnvironmentError` if the lab has failed or stopped. */
  ask<Name extends ControllerCommand>(command: Name, args: ArgsOf<Name>): Promise<ReplyOf<Name>> {
    return this.request(command, args);
  }

  /** The lab with its running configuration, and the faults in force. */
  async conditions(): Promise<Conditions> {
    const { lab, links, nodes } = await this.ask('conditions', null);
    return { lab, links: new Map(links), nodes: new Map(nodes) };
  }

  /** Has the live view served, and returns its address on this machine. Port 0 is any. */
  async openView(port: number): Promise<{ url: string; isRelayed: boolean }> {
    if (!this.view) return { url: await this.ask('ui', { port }), isRelayed: false };
    const url = new URL(await this.ask('ui', { port: this.view.port }));
    const door = await this.view.open(port);
    url.port = String(door.port);
    return { url: url.href, isRelayed: door.isRelayed };
  }

  /** Returns when every request has had its reply or its timeout. Closing the client ends it early. */
  async ping(request: PingRequest, onPing: (event: PingEvent) => void): Promise<void> {
    await this.request('ping', request, onPing);
  }

  close(): void {
    this.socket.terminate();
  }

  private request<Name extends ControllerCommand>(
    command: Name,
    args: ArgsOf<Name>,
    onPing?: Pending['onPing'],
  ): Promise<ReplyOf<Name>> {
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.reject(this.gone());
    const id = ++this.lastId;
    this.socket.send(encodeMessage({ id, command, args }));
    return new Promise((resolve, reject) => this.pending.set(id, { resolve, reject, onPing }));
  }

  private receive(message: ControllerMessage): void {
    const pending = this.pending.get(message.id);
    if ('ping' in message) return message.ping.forEach((event) => pending?.onPing?.(event));
    this.pending.delete(message.id);
    if ('refusal' in message) pending?.reject(errorOf(message.refusal));
    else pending?.resolve(message.reply);
  }

  private gone(): Error {
    return new EnvironmentError(`the lab "${this.name}" has stopped`);
  }
}
