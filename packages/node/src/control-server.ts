import type { SocketAddress } from '@stplab/link';
import { MAX_MESSAGE_BYTES, RpcServer } from '@stplab/rpc';
import { commandSchemas } from './command-schemas.ts';
import type { Commands, NodeMessage, Report } from './messages.ts';
import type { Node } from './node.ts';

/**
 * The WebSocket server on which a node takes commands. Every client that presents the lab's secret may command the
 * node, and gets its reports.
 */
export class ControlServer {
  private server: RpcServer<Commands> | null = null;
  private reportsDropped = 0;

  /** Starts to listen, and returns the port. */
  async listen(node: Node, address: SocketAddress, secret: string): Promise<number> {
    this.server = await RpcServer.listen<Commands>(address, {
      secret,
      maxRequestBytes: MAX_MESSAGE_BYTES,
      schemas: commandSchemas,
      handle: (command, args) => node.request(command, args),
      errorFields: (error) => ({ error: error instanceof Error ? error.message : 'the command failed' }),
      // The orchestrator treats a closed connection as a sign that the node has died, so a node never closes one
      // itself.
      onBadRequest: 'answer',
      onStalledClient: 'answer',
    });
    return this.server.port;
  }

  /** Sends a report to every client. For a client that has stopped reading, the report is dropped and counted. */
  report(report: Report): void {
    this.reportsDropped += this.server?.broadcast({ report } satisfies NodeMessage) ?? 0;
  }

  /** Returns how many reports were dropped since the last call. */
  takeReportsDropped(): number {
    const count = this.reportsDropped;
    this.reportsDropped = 0;
    return count;
  }
}
