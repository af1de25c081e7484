import type { Clock } from '@stplab/clock';
import { EnvironmentError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import type { NodeIdentity } from '@stplab/measure';
import type { Args, CommandName, ProcessFacts, Reply } from '@stplab/node';
import { connectToNode, type ControlClient, type NodeHandle, type NodeListener } from '@stplab/runtime';
import type { ClockEstimate, ClockEstimates } from './clock-estimate.ts';
import { watchWhile } from './poll.ts';

const FIRST_CLOCK_READINGS = 20;
const UNPAUSE = 'if Docker paused it, "docker unpause" makes it go on';

/** What all the nodes of one lab share. */
export interface ContainerSite {
  clock: Clock;
  clocks: ClockEstimates;
  secret: string;
  replyTimeoutMs: number;
}

export interface ContainerPlace {
  control: SocketAddress;
  /** Where other nodes reach it. */
  host: string;
  /** Ends a node that does not answer, and so cannot end itself. */
  kill(): Promise<unknown>;
  /** Makes a stopped node go on. */
  rouse(): Promise<unknown>;
}

/** A node in a container, which may have a clock of its own. */
export class ContainerNode implements NodeHandle {
  readonly host: string;
  identity: NodeIdentity = {};
  clockOffset: ClockEstimate | undefined;
  /** Settles when the connection ends. */
  readonly closed: Promise<void>;
  /** `stopped`, `thawing` and `killed` are of the lab's own doing. */
  state: 'answering' | 'silent' | 'stopped' | 'thawing' | 'killed' = 'answering';
  isOpen = true;

  private constructor(
    private readonly client: ControlClient,
    private readonly site: ContainerSite,
    private readonly place: ContainerPlace,
    private readonly listener: Pick<NodeListener, 'silent'>,
  ) {
    this.host = place.host;
    this.closed = client.closed.then(() => void (this.isOpen = false));
  }

  static async dial(
    site: ContainerSite,
    place: ContainerPlace,
    listener: Pick<NodeListener, 'report' | 'silent'>,
  ): Promise<ContainerNode> {
    let node: ContainerNode | null = null;
    const client = await connectToNode(place.control, site, {
      report: (report) => listener.report(report),
      silent: (isSilent) => node?.noteSilence(isSilent),
    });
    node = new ContainerNode(client, site, place, listener);
    await node.greet();
    return node;
  }

  request<Name extends CommandName>(command: Name, args: Args<Name>): Promise<Reply<Name> | null> {
    return this.client.request(command, args);
  }

  async kill(): Promise<number> {
    const answers = this.state === 'answering';
    this.state = 'killed';
    // A node that is paused finds the request when it goes on.
    const raised = this.raise('SIGKILL');
    const atMs = answers ? await raised : null;
    this.close();
    // Its neighbours lose carrier at once, without waiting for the engine to clear up.
    if (atMs === null) void this.place.kill().catch(() => {});
    return atMs ?? this.site.clock.now();
  }

  async freeze(): Promise<number> {
    if (this.state !== 'answering') return this.site.clock.now();
    this.state = 'stopped';
    return (await this.raise('SIGSTOP')) ?? this.site.clock.now();
  }

  async thaw(): Promise<number> {
    const { clock } = this.site;
    const { state } = this;
    if (state !== 'stopped' && state !== 'silent') return clock.now();
    const askedMs = clock.now();
    this.state = 'thawing';
    let facts: ProcessFacts | null = null;
    try {
      await this.place.rouse();
      facts = await this.readClock();
    } finally {
      this.state = 'answering';
      if (!facts && this.isOpen) this.noteSilence(true);
    }
    if (!facts && this.isOpen)
      throw new EnvironmentError(`the container ${this.identity.container} does not answer: ${UNPAUSE}`);
    // A paused container cannot know when it went on, so the step begins at the earliest that it can have.
    if (state !== 'stopped' || !facts?.wokeMs) return askedMs;
    return this.ownTime(facts.wokeMs);
  }

  close(): void {
    this.client.close();
  }

  private async greet(): Promise<void> {
    const facts = await this.request('process', null);
    if (!facts) {
      this.close();
      throw new EnvironmentError('does not answer');
    }
    this.identity = { container: facts.hostname };
    this.clockOffset = this.site.clocks.of(facts.clockId);
    for (let reading = 0; this.clockOffset && reading < FIRST_CLOCK_READINGS; reading++) {
      if (!(await this.readClock())) break;
    }
    // This follows the clock's drift, and is how a container that was paused comes to be noticed.
    watchWhile(
      () => this.isOpen,
      async () => void (await this.readClock()),
    );
  }

  private async readClock(): Promise<ProcessFacts | null> {
    const askedMs = this.site.clock.now();
    const facts = await this.request('process', null);
    if (facts) this.clockOffset?.add(askedMs, facts.nowMs, this.site.clock.now());
    return facts;
  }

  private async raise(signal: Args<'raise'>): Promise<number | null> {
    const atMs = await this.request('raise', signal);
    return atMs === null ? null : this.ownTime(atMs);
  }

  private ownTime(nodeMs: number): number {
    return Math.min(nodeMs - (this.clockOffset?.ms ?? 0), this.site.clock.now());
  }

  private noteSilence(isSilent: boolean): void {
    if (this.state === 'killed' || this.state === 'thawing' || (this.state === 'stopped' && isSilent)) return;
    this.state = isSilent ? 'silent' : 'answering';
    this.listener.silent(isSilent);
  }
}
