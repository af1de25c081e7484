import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import type { WallClock } from '@stplab/clock';
import type { Health } from './messages.ts';

/**
 * The interval between samples of the event loop's delay. It is long so that an idle bridge rarely wakes. The lateness
 * of the hosts' probe timers measures the machine's delays more finely.
 */
const SAMPLE_EVERY_MS = 2000;

/** Measures how much the machine delays this process, and how many datagrams it drops. */
export class HealthMonitor {
  private readonly loopDelay = monitorEventLoopDelay({ resolution: SAMPLE_EVERY_MS });
  private dropsByPort = new Map<number, number>();

  constructor(private readonly clock: WallClock) {
    this.loopDelay.enable();
  }

  /** Returns the measurements since the last call, and starts new ones. */
  take(udpPorts: number[]): Omit<Health, 'reportsDropped'> {
    const eventLoopDelayMs = Math.max(0, this.loopDelay.max / 1e6 - SAMPLE_EVERY_MS);
    this.loopDelay.reset();
    return { timerLatenessMs: this.clock.takeLatenessMs(), eventLoopDelayMs, socketDrops: this.takeDrops(udpPorts) };
  }

  private takeDrops(udpPorts: number[]): number | null {
    let table: string;
    try {
      table = readFileSync('/proc/self/net/udp', 'latin1');
    } catch {
      return null;
    }
    const before = this.dropsByPort;
    this.dropsByPort = new Map();
    let drops = 0;
    // A row's second field is the local ADDRESS:PORT in hexadecimal, and its last is the count of drops.
    for (const [, hexPort = '', count] of table.matchAll(/^ *\d+: \w+:(\w+) .* (\d+) *$/gm)) {
      const port = parseInt(hexPort, 16);
      if (!udpPorts.includes(port)) continue;
      this.dropsByPort.set(port, Number(count));
      drops += Math.max(0, Number(count) - (before.get(port) ?? 0));
    }
    return drops;
  }
}
