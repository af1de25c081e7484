import type { Clock } from '@stplab/clock';
import { EnvironmentError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import type { NodeIdentity } from '@stplab/measure';
import type { Args, CommandName, ProcessFacts, Reply } from '@stplab/node';
import { connectToNode, type ControlClient, type NodeHandle, type NodeListener } from '@stplab/runtime';
import type { ClockEstimate, ClockEstimates } from './clock-estimate.ts';
import { pollWhile } from './poll.ts';

const FIRST_CLOCK_READINGS = 20;
const UNPAUSE_ADVICE = 'if Docker paused it, resume it with "docker unpause"';

/** The clocks and connection settings that all the nodes of one lab share. */
export interface ConnectionContext {
  clock: Clock;
  clocks: ClockEstimates;
  secret: string;
  replyTimeoutMs: number;
}

/** How to reach the node that runs in a container now. */
export interface NodeEndpoint {
  /** The address of the node's control socket. */
  control: SocketAddress;
  /** The IP address at which other nodes reach this one. */
  host: string;
  /** Kills the node from outside, for when it does not answer and so cannot be told to kill itself. */
  kill(): Promise<unknown>;
  /** Resumes a node that is stopped or paused. */
  wake(): Promise<unknown>;
}

/** A node in a container, which may have a clock of its own. */
export class ContainerNode implements NodeHandle {
  readonly host: string;
  identity: NodeIdentity = {};
  clockOffset: ClockEstimate | undefined;
  /** Settles when the control connection ends. */
  readonly closed: Promise<void>;
  /**
   * The lab itself causes three of these states: `stopped` (frozen with SIGSTOP), `thawing` (being resumed) and
   * `killed`. A `silent` node stopped answering for an outside reason, such as `docker pause`.
   */
  state: 'answering' | 'silent' | 'stopped' | 'thawing' | 'killed' = 'answering';
  isOpen = true;

  private constructor(
    private readonly client: ControlClient,
    private readonly context: ConnectionContext,
    private readonly endpoint: NodeEndpoint,
    private readonly listener: Pick<NodeListener, 'silent'>,
  ) {
    this.host = endpoint.host;
    this.closed = client.closed.then(() => void (this.isOpen = false));
  }

  static async connect(
    context: ConnectionContext,
    endpoint: NodeEndpoint,
    listener: Pick<NodeListener, 'report' | 'silent'>,
  ): Promise<ContainerNode> {
    let node: ContainerNode | null = null;
    const client = await connectToNode(endpoint.control, context, {
      report: (report) => listener.report(report),
      silent: (isSilent) => node?.noteSilence(isSilent),
    });
    node = new ContainerNode(client, context, endpoint, listener);
    await node.identifyAndSyncClock();
    return node;
  }

  request<Name extends CommandName>(command: Name, args: Args<Name>): Promise<Reply<Name> | null> {
    return this.client.request(command, args);
  }

  async kill(): Promise<number> {
    const wasAnswering = this.state === 'answering';
    this.state = 'killed';
    // The request is sent even to a paused node, which reads it when it resumes.
    const signalTime = this.raise('SIGKILL');
    const atMs = wasAnswering ? await signalTime : null;
    this.close();
    // This is not awaited, so the neighbours lose carrier at once, however long the engine takes.
    if (atMs === null) void this.endpoint.kill().catch(() => {});
    return atMs ?? this.context.clock.now();
  }

  async freeze(): Promise<number> {
    if (this.state !== 'answering') return this.context.clock.now();
    this.state = 'stopped';
    return (await this.raise('SIGSTOP')) ?? this.context.clock.now();
  }

  async thaw(): Promise<number> {
    const { clock } = this.context;
    const { state } = this;
    if (state !== 'stopped' && state !== 'silent') return clock.now();
    const askedMs = clock.now();
    this.state = 'thawing';
    let processInfo: ProcessFacts | null = null;
    try {
      await this.endpoint.wake();
      processInfo = await this.readClock();
    } finally {
      this.state = 'answering';
      if (!processInfo && this.isOpen) this.noteSilence(true);
    }
    if (!processInfo && this.isOpen)
      throw new EnvironmentError(`the container ${this.identity.container} does not answer: ${UNPAUSE_ADVICE}`);
    // A node that Docker paused cannot know when it resumed, so the earliest possible time is returned.
    if (state !== 'stopped' || !processInfo?.wokeMs) return askedMs;
    return this.toOurClock(processInfo.wokeMs);
  }

  close(): void {
    this.client.close();
  }

  private async identifyAndSyncClock(): Promise<void> {
    const processInfo = await this.request('process', null);
    if (!processInfo) {
      this.close();
      throw new EnvironmentError('does not answer');
    }
    this.identity = { container: processInfo.hostname };
    this.clockOffset = this.context.clocks.of(processInfo.clockId);
    for (let reading = 0; this.clockOffset && reading < FIRST_CLOCK_READINGS; reading++) {
      if (!(await this.readClock())) break;
    }
    // Regular readings follow the clock's drift. A reading that times out also reveals that the container is paused.
    pollWhile(
      () => this.isOpen,
      async () => void (await this.readClock()),
    );
  }

  private async readClock(): Promise<ProcessFacts | null> {
    const askedMs = this.context.clock.now();
    const processInfo = await this.request('process', null);
    if (processInfo) this.clockOffset?.add(askedMs, processInfo.nowMs, this.context.clock.now());
    return processInfo;
  }

  /** Tells the node to send itself a signal. Returns the time at which it did so, or null if it did not answer. */
  private async raise(signal: Args<'raise'>): Promise<number | null> {
    const atMs = await this.request('raise', signal);
    return atMs === null ? null : this.toOurClock(atMs);
  }

  private toOurClock(nodeMs: number): number {
    return Math.min(nodeMs - (this.clockOffset?.ms ?? 0), this.context.clock.now());
  }

  private noteSilence(isSilent: boolean): void {
    if (this.state === 'killed' || this.state === 'thawing' || (this.state === 'stopped' && isSilent)) return;
    this.state = isSilent ? 'silent' : 'answering';
    this.listener.silent(isSilent);
  }
}
