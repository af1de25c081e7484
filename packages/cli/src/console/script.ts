import { createInterface } from 'node:readline';
import type { Console } from '@stplab/console';
import { Exit } from '../exit-status.ts';
import { print, printError } from '../terminal/print.ts';

/** Runs the commands given with `-c`. It stops at the first one that fails, because later ones may depend on it. */
export async function runCommands(session: Console, commands: string[]): Promise<void> {
  for (const [index, line] of commands.flatMap((text) => text.split(/[;\n]/)).entries()) {
    if (!(await runLine(session, line, `command ${index + 1}`))) return;
    if (session.closed) return;
  }
  await runLine(session, 'end', 'at the end');
}

/**
 * Runs the commands on standard input. It continues after a line that fails, as a switch does with a pasted
 * configuration.
 */
export async function runStandardInput(session: Console): Promise<void> {
  let number = 0;
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    await runLine(session, line, `line ${++number}`);
    if (session.closed) return void process.stdin.destroy();
  }
  await runLine(session, 'end', 'at the end');
}

/**
 * Runs one line and prints its reply. Returns whether it succeeded. `place` says where the line came from, for errors.
 */
async function runLine(session: Console, line: string, place: string): Promise<boolean> {
  const { ok, lines, column } = await session.enter(line);
  if (ok) lines.forEach((one) => print(one));
  else {
    printError(`${place}${column === undefined ? '' : `, column ${column + 1}`}: ${lines.join('\n')}`);
    process.exitCode = Exit.badInput;
  }
  return ok;
}
