import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { withProtocol } from '@stplab/generate';
import { RUNTIMES } from '@stplab/measure';
import { CAPTURE_MODES } from '@stplab/node/model';
import { type Lab, loadLab } from '@stplab/topology';

/** Returns a Commander argument parser that accepts whole numbers from `min` to `max`. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

// These options are shared by several verbs (subcommands). Commander infers the types of each verb's options from them.
export const runtimeOption = new Option(
  '--runtime <name>',
  'run the nodes as processes, as containers, or in a simulation',
)
  .choices(RUNTIMES)
  .default('process');
export const protocolOption = new Option(
  '--protocol <name>',
  'use this protocol on every bridge, such as stp or stp+uplinkfast',
);
export const seedOption = new Option('--seed <n>', 'the random seed, for repeating a run (default: random)').argParser(
  wholeNumber(0, 2 ** 32 - 1),
);
export const repeatOption = new Option('--repeat <n>', 'run this many times, each from a fresh boot').argParser(
  wholeNumber(1, 100_000),
);
export const jsonOption = new Option('--json', 'print only a JSON document on standard output');
export const outOption = new Option(
  '--out <dir>',
  'a new or empty folder for the results (default: a new one in stplab-runs/)',
);
export const uiOption = new Option('--ui', 'serve the live view for a browser, and print its URL');
export const captureOption = new Option('--capture <frames>', 'which frames to write to capture.pcapng')
  .choices(CAPTURE_MODES)
  .default('bpdu');

export function readLab(path: string, { protocol }: { protocol?: string }): Lab {
  const lab = loadLab(path);
  return protocol === undefined ? lab : withProtocol(lab, protocol);
}

/** Formats example commands for the end of a verb's help. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  stplab ${command}`).join('\n')}`;
}
