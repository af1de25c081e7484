import type { Clock } from '@stplab/clock';
import type { NodeIdentity, RuntimeName } from '@stplab/measure';
import type { Args, CommandName, Reply, Report } from '@stplab/node';
import type { Lab } from '@stplab/topology';

export interface RuntimeOptions {
  lab: Lab;
  seed: number;
  /** How long a node may take to answer a request before it is reported as not answering. */
  replyTimeoutMs: number;
  /**
   * The id of a lab that `stplab up` started. The runtime marks every process and container with it, so that `stplab
   * down` can find them after a crash.
   */
  labId?: string;
  /** Lets `sim` skip the probes whose outcome is already known. With this, the lab's steps must not impair a link. */
  skipKnownProbes?: boolean;
  /**
   * Makes all the frames that a port sends take the same time to cross the link under `sim`, so that other traffic
   * cannot reorder them.
   */
  fixedHops?: boolean;
}

/** A runtime starts and controls the nodes of one lab, as processes, as containers or in a simulation. */
export interface Runtime {
  readonly name: RuntimeName;
  readonly clock: Clock;
  /**
   * Starts a node, or a fresh one in place of one that was killed, and connects to it.
   * Returns null if Compose or Swarm starts the nodes and this node is absent. The lab then begins without it.
   */
  launch(name: string, listener: NodeListener): Promise<NodeHandle | null>;
  /**
   * Waits until `timeMs`, or until `wakeSignal` is aborted. Under `sim` this call is what advances the clock, so only
   * one caller may wait at a time. With `noChangeForMs`, the caller promises not to change the lab for that long after
   * the wait.
   */
  sleepUntil(timeMs: number, wakeSignal?: AbortSignal, noChangeForMs?: number): Promise<void>;
  /** Ends every node, including frozen ones. It can be called at any point, and more than once. */
  close(): Promise<void>;
}

/** Receives a node's reports, and the changes in the node's state that the orchestrator did not cause. */
export interface NodeListener {
  report(report: Report): void;
  died(reason: string): void;
  /** Called when the node stops answering requests, and when it answers again. */
  silent(isSilent: boolean): void;
  /** Called when something outside the lab has restarted the dead node, so that `launch` can connect to it again. */
  returned(): void;
}

/**
 * Controls one running node. `kill`, `freeze` and `thaw` return the time at which they took effect, on the runtime's
 * clock. Calling one of them twice does no harm.
 */
export interface NodeHandle {
  /** The IP address at which other nodes reach this node's tunnels. */
  readonly host: string;
  /** The id of the node's process or container. */
  readonly identity: NodeIdentity;
  /** How far the node's clock is ahead of the runtime's. It is absent if the two share a clock. */
  readonly clockOffset?: { ms: number; uncertaintyMs: number };
  /** Sends a command to the node. Returns null if the node is gone or does not answer in time. */
  request<Name extends CommandName>(command: Name, args: Args<Name>): Promise<Reply<Name> | null>;
  kill(): Promise<number>;
  /** Does the part of `freeze` that takes time or can fail, and leaves the node running. Call it before `freeze`. */
  prepareToFreeze?(): Promise<void>;
  freeze(): Promise<number>;
  thaw(): Promise<number>;
}

/** Waits until `clock` reaches `timeMs`, or until `wakeSignal` is aborted. */
export function sleepOn(clock: Clock, timeMs: number, wakeSignal?: AbortSignal): Promise<void> {
  if (wakeSignal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const done = (): void => {
      timer.cancel();
      wakeSignal?.removeEventListener('abort', done);
      resolve();
    };
    const timer = clock.at(timeMs, done);
    wakeSignal?.addEventListener('abort', done);
  });
}
