// The options of the verbs that end in a result: run, compare, sweep and chaos.
import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { messageOf } from '@stplab/errors';
import { parseDuration } from '@stplab/topology';
import { wholeNumber } from './options.ts';

export const junitOption = new Option('--junit <file>', 'also write a JUnit XML report');
export const csvOption = new Option('--csv <file>', 'also write a row for each probe of each step');
export const jobsOption = new Option(
  '--jobs <n>',
  'how many labs run side by side (default: as many as leave the timing alone)',
).argParser(wholeNumber(1, 256));
export const maxOutageOption = new Option(
  '--max-outage <time>',
  'fail if a probe that still has a path is out for longer, such as 100ms',
).argParser(durationMs);

export function durationMs(text: string): number {
  try {
    return parseDuration(text);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

/** The flag may be given again, and adds to the list. */
export function commaList(text: string, before: readonly string[] = []): string[] {
  const items = text.split(',').map((item) => item.trim());
  return [...before, ...items.filter(Boolean)];
}
