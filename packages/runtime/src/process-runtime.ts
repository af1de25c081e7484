import { availableParallelism } from 'node:os';
import { WallClock } from '@stplab/clock';
import { EnvironmentError, messageOf } from '@stplab/errors';
import pLimit from 'p-limit';
import { nodeBytecode } from './bytecode.ts';
import { connectToNode } from './control-client.ts';
import { NodeProcess } from './node-process.ts';
import { type NodeHandle, type NodeListener, type Runtime, type RuntimeOptions, sleepOn } from './runtime.ts';
import { newSecret } from './secret.ts';

const LOOPBACK = '127.0.0.1';
/**
 * After its control socket closes, a process gets this long to write its error to stderr and exit. Then it is killed.
 */
const EXIT_GRACE_MS = 500;

/** Runs each node in a process of its own. The nodes listen on this machine's loopback address. */
export class ProcessRuntime implements Runtime {
  readonly name = 'process';
  readonly clock = new WallClock();
  private readonly secret = newSecret();
  private readonly processes = new Set<NodeProcess>();
  private readonly limitStarts = pLimit(2 * availableParallelism());
  private bytecode: Promise<Uint8Array> | null = null;
  private closed = false;

  constructor(private readonly options: RuntimeOptions) {}

  launch(name: string, listener: NodeListener): Promise<NodeHandle> {
    return this.limitStarts(() => this.start(name, listener));
  }

  sleepUntil(timeMs: number, wakeSignal?: AbortSignal): Promise<void> {
    return sleepOn(this.clock, timeMs, wakeSignal);
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const child of this.processes) child.kill();
    await Promise.all([...this.processes].map(({ ended }) => ended));
  }

  private async start(name: string, listener: NodeListener): Promise<NodeHandle> {
    const bytecode = await (this.bytecode ??= nodeBytecode());
    if (this.closed) throw new EnvironmentError('was not started, because the lab is shutting down');
    const { secret, clock } = this;
    let child: NodeProcess;
    try {
      child = new NodeProcess(name, secret, bytecode, this.options.labId);
    } catch (error) {
      throw new EnvironmentError(`could not be started: ${messageOf(error)}`);
    }
    this.processes.add(child);
    void child.ended.then(() => this.processes.delete(child));
    const address = { host: LOOPBACK, port: await child.controlPort() };
    const client = await connectToNode(address, { secret, replyTimeoutMs: this.options.replyTimeoutMs }, listener);

    let killed = false;
    void client.closed.then(async () => {
      const killTimer = setTimeout(() => child.kill(), EXIT_GRACE_MS);
      const reason = await child.ended;
      clearTimeout(killTimer);
      if (!killed && !this.closed) listener.died(reason);
    });
    const actAndReturnTime = (act: () => void): Promise<number> => {
      const atMs = clock.now();
      act();
      return Promise.resolve(atMs);
    };
    return {
      host: LOOPBACK,
      identity: { pid: child.pid },
      request: (command, args) => client.request(command, args),
      kill() {
        killed = true;
        return actAndReturnTime(() => child.kill());
      },
      prepareToFreeze: () => child.prepareToFreeze(),
      freeze: () => actAndReturnTime(() => child.freeze()),
      thaw: () => actAndReturnTime(() => child.thaw()),
    };
  }
}
