import type { Clock } from '@stplab/clock';
import type { NodeIdentity, RuntimeName } from '@stplab/measure';
import type { Args, CommandName, Reply, Report } from '@stplab/node';
import type { Lab } from '@stplab/topology';

export interface RuntimeOptions {
  lab: Lab;
  seed: number;
  /** How long a node may take to answer before it counts as silent. */
  replyTimeoutMs: number;
  /** Of a lab that stays up. All that the runtime makes carries it, so that `down` finds it after a crash. */
  labId?: string;
  /** Lets `sim` leave out the probes whose fate is known. The lab's steps must not impair a link. */
  skipKnownProbes?: boolean;
  /** Under `sim`, all the frames that a port sends take the same time, so that other traffic changes no race. */
  fixedHops?: boolean;
}

/** Where nodes run. It serves one lab. */
export interface Runtime {
  readonly name: RuntimeName;
  readonly clock: Clock;
  /**
   * Starts a node, or a fresh one in place of one that was killed, and connects to it.
   * Null if the nodes are another's to start, and the lab begins without this one.
   */
  launch(name: string, listener: NodeListener): Promise<NodeHandle | null>;
  /**
   * Under `sim` this is what moves the clock, so only one caller may wait at a time. With `restMs` the caller promises
   * to change nothing for that long after it wakes.
   */
  sleepUntil(timeMs: number, wake?: AbortSignal, restMs?: number): Promise<void>;
  /** Ends every node, a frozen one too. It can be called at any point, and more than once. */
  close(): Promise<void>;
}

/** News from a node, and of what befell it unasked. */
export interface NodeListener {
  report(report: Report): void;
  died(reason: string): void;
  /** It has stopped answering, or has started again. */
  silent(isSilent: boolean): void;
  /** Something outside the lab restarted it after its death, and `launch` would now reach it. */
  returned(): void;
}

/** `kill`, `freeze` and `thaw` return when they took effect, on the runtime's clock, and may be repeated. */
export interface NodeHandle {
  /** Where other nodes reach its tunnels. */
  readonly host: string;
  readonly identity: NodeIdentity;
  /** How far its clock is ahead of the runtime's, where it has a clock of its own. */
  readonly clockOffset?: { ms: number; uncertaintyMs: number };
  /** Null if the node is gone or silent. */
  request<Name extends CommandName>(command: Name, args: Args<Name>): Promise<Reply<Name> | null>;
  kill(): Promise<number>;
  /** Does the part of `freeze` that takes time or can fail, and leaves the node running. Call it before `freeze`. */
  prepareToFreeze?(): Promise<void>;
  freeze(): Promise<number>;
  thaw(): Promise<number>;
}

export function sleepOn(clock: Clock, timeMs: number, wake?: AbortSignal): Promise<void> {
  if (wake?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const done = (): void => {
      timer.cancel();
      wake?.removeEventListener('abort', done);
      resolve();
    };
    const timer = clock.at(timeMs, done);
    wake?.addEventListener('abort', done);
  });
}
