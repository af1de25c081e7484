import { EnvironmentError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import type { Commands, NodeMessage } from '@stplab/node';
import { RpcClient } from '@stplab/rpc';
import type { NodeListener } from './runtime.ts';

/** The orchestrator's end of a node's control socket. A request returns null if the node is gone or does not answer. */
export type ControlClient = RpcClient<Commands, NodeMessage, null>;

/** Connects to a node. The listener is told that the node is silent from a timeout until the node's next message. */
export function connectToNode(
  address: SocketAddress,
  { secret, replyTimeoutMs }: { secret: string; replyTimeoutMs: number },
  listener: Pick<NodeListener, 'report' | 'silent'>,
): Promise<ControlClient> {
  let wasSilent = false;
  const setSilent = (isSilent: boolean): void => {
    if (isSilent === wasSilent) return;
    wasSilent = isSilent;
    listener.silent(isSilent);
  };
  return RpcClient.connect<Commands, NodeMessage, null>(address, {
    secret,
    handshakeTimeoutMs: replyTimeoutMs,
    replyTimeoutMs,
    errorIn: (message) => ('error' in message ? new EnvironmentError(message.error) : null),
    onNoReply(reason) {
      if (reason === 'timeout') setSilent(true);
      return null;
    },
    onMessage(message) {
      setSilent(false);
      if ('report' in message) listener.report(message.report);
    },
  });
}
