import type { ChildProcess } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import type { Clock } from '@stplab/clock';
import type { Args, ProcessFacts } from './messages.ts';
import { startWaker } from './waker.ts';

const BOOT_ID = '/proc/sys/kernel/random/boot_id';
const TIME_NAMESPACE = '/proc/self/timens_offsets';

/**
 * Returns an id for the monotonic clock, made of the Linux kernel's boot id and the offset of this process's time
 * namespace. Returns null on other systems.
 */
export function clockId(): string | null {
  if (!existsSync(BOOT_ID)) return null;
  const offsets = existsSync(TIME_NAMESPACE) ? readFileSync(TIME_NAMESPACE, 'latin1') : '';
  return `${readFileSync(BOOT_ID, 'latin1')} ${offsets}`.replace(/\s+/g, ' ');
}

/**
 * Lets a node in a container send signals to its own process. A container engine takes tens of milliseconds to deliver
 * a signal and does not say when it arrived, whereas the node knows exactly when it signals itself.
 */
export class OwnProcess {
  private readonly identity = { hostname: hostname(), clockId: clockId() };
  private wokeMs: number | null = null;
  private waker: ChildProcess | null = null;

  constructor(private readonly clock: Clock) {}

  facts(): ProcessFacts {
    return { ...this.identity, nowMs: this.clock.now(), wokeMs: this.wokeMs };
  }

  async prepareToStop(): Promise<void> {
    this.waker ??= await startWaker();
  }

  raise(signal: Args<'raise'>): void {
    if (process.pid === 1)
      throw new Error(
        'the first process of a container cannot signal itself: run the container with an init process (--init)',
      );
    setImmediate(() => {
      process.kill(process.pid, signal);
      this.wokeMs = this.clock.now();
      this.waker?.kill('SIGKILL');
      this.waker = null;
    });
  }
}
