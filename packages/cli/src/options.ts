import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { withProtocol } from '@stplab/generate';
import { RUNTIMES } from '@stplab/measure';
import { CAPTURE_MODES } from '@stplab/node/model';
import { type Lab, loadLab } from '@stplab/topology';

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

// The options that several verbs share. Commander infers each verb's types from these.
export const runtimeOption = new Option('--runtime <name>', 'where the nodes run').choices(RUNTIMES).default('process');
export const protocolOption = new Option(
  '--protocol <name>',
  'run this on every bridge, such as stp or stp+uplinkfast',
);
export const seedOption = new Option('--seed <n>', 'seed for all chance (default: a new one)').argParser(
  wholeNumber(0, 2 ** 32 - 1),
);
export const repeatOption = new Option('--repeat <n>', 'run it this many times, each from a fresh boot').argParser(
  wholeNumber(1, 100_000),
);
export const jsonOption = new Option('--json', 'print one JSON document, and nothing else, on standard output');
export const outOption = new Option('--out <dir>', 'the run folder, new or empty (default: under stplab-runs/)');
export const uiOption = new Option('--ui', 'serve the live view, and print its address');
export const captureOption = new Option('--capture <frames>', 'which frames go into capture.pcapng')
  .choices(CAPTURE_MODES)
  .default('bpdu');

export function readLab(path: string, { protocol }: { protocol?: string }): Lab {
  const lab = loadLab(path);
  return protocol === undefined ? lab : withProtocol(lab, protocol);
}

/** For the end of a verb's help. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  stplab ${command}`).join('\n')}`;
}
