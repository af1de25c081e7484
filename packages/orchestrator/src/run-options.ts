import { randomInt } from 'node:crypto';
import { inspect } from 'node:util';
import { UsageError } from '@stplab/errors';
import { type RuntimeName, RUNTIMES } from '@stplab/measure';
import { CAPTURE_MODES, type CaptureMode } from '@stplab/node';

export interface RunOptions {
  /** Where the nodes run. The default is `process`. */
  runtime?: RuntimeName;
  /** The seed of every random choice. The default is a random seed, which the result reports. */
  seed?: number;
  /** How many times to run the whole lab, each from a fresh boot. */
  repeat?: number;
  /** A run folder to write, which must be new or empty. Without it nothing is written. */
  out?: string;
  /** Which frames go into the run folder's capture. The default is `bpdu`. */
  capture?: CaptureMode;
  /** Stops the run early. The result then holds the steps so far, and `interrupted`. */
  signal?: AbortSignal;
}

export function newSeed(): number {
  return randomInt(1_000_000);
}

/** Checks the options of callers that have no type checker. Otherwise `repeat: 0` would pass as a successful run. */
export function checkRunOptions({ runtime, capture, seed, repeat }: RunOptions): void {
  requireChoice('runtime', runtime, RUNTIMES);
  requireChoice('capture', capture, CAPTURE_MODES);
  requireCount('seed', seed, 0);
  requireCount('repeat', repeat);
}

export function requireCount(name: string, value: number | undefined, least = 1): void {
  if (value === undefined || (Number.isInteger(value) && value >= least)) return;
  throw new UsageError(`${name} must be a whole number from ${least}, not ${inspect(value)}`);
}

function requireChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new UsageError(`${name} must be one of ${choices.join(', ')}, not ${inspect(value)}`);
}
