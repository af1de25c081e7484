import type { SocketAddress } from '@stplab/link';
import { type Caller, RpcServer } from '@stplab/rpc';
import {
  type ArgsOf,
  argumentSchemas,
  type ControllerCommand,
  type ControllerCommands,
  type PingProgress,
  type ReplyOf,
} from './commands.ts';
import { serializeError } from './serialized-error.ts';

const MAX_REQUEST_BYTES = 4 * 1024 * 1024;

export type CommandCaller = Caller<PingProgress>;
export type CommandServer = RpcServer<ControllerCommands, PingProgress>;

export type Handlers = {
  [Name in ControllerCommand]: (args: ArgsOf<Name>, caller: CommandCaller) => ReplyOf<Name> | Promise<ReplyOf<Name>>;
};

/** Opens the controller's socket. Every client that presents the secret may command the lab. */
export function serveCommands(address: SocketAddress, secret: string, handlers: Handlers): Promise<CommandServer> {
  return RpcServer.listen<ControllerCommands, PingProgress>(address, {
    secret,
    maxRequestBytes: MAX_REQUEST_BYTES,
    schemas: argumentSchemas,
    handle: (command, args, caller) => handlers[command](args, caller),
    errorFields: (error) => ({ refusal: serializeError(error) }),
    onBadRequest: 'disconnect',
    onStalledClient: 'disconnect',
  });
}
