import { createInterface, type Interface } from 'node:readline';
import type { Console, Reply } from '@stplab/console';
import type { LabClient } from '@stplab/controller';
import { EnvironmentError, UsageError } from '@stplab/errors';
import stringWidth from 'string-width';
import { escapeControls, print } from '../terminal/print.ts';

const HISTORY_LINES = 500;

/**
 * Runs the console interactively on a terminal. The command history is never saved, because a pasted configuration may
 * contain passwords.
 */
export async function runInteractive(session: Console, client: LabClient): Promise<void> {
  print('Type "?" for help, press Tab to complete a word, and type "exit" to leave.');
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    historySize: HISTORY_LINES,
    prompt: session.prompt,
  });
  bindKeys(terminal, session);
  let labStopped = false;
  void client.closed.then(() => {
    labStopped = true;
    terminal.close();
  });
  let isOpen = true;
  terminal.once('close', () => (isOpen = false));

  let unreadLines = 0;
  terminal.on('line', () => unreadLines++);

  try {
    terminal.prompt();
    let isPasting = false;
    for await (const line of terminal) {
      const { prompt } = session;
      const { lines, column } = await session.enter(line).catch(rejectionAsReply);
      // Pasted lines are all echoed at once, far above their replies, so print each line again before its reply.
      isPasting ||= unreadLines > 1;
      if (isPasting && lines.length > 0) print(prompt + escapeControls(line.replaceAll('\t', ' ')));
      if (column !== undefined) print(`${' '.repeat(stringWidth(prompt) + column)}^`);
      lines.forEach((one) => print(one));
      if (session.closed) return;
      terminal.setPrompt(session.prompt);
      if (--unreadLines > 0) continue;
      isPasting = false;
      if (isOpen) terminal.prompt(true);
    }
    print();
    if (labStopped) throw new EnvironmentError(`the lab "${client.name}" has stopped`);
    await session.enter('end');
  } finally {
    terminal.close();
  }
}

/**
 * Turns the lab's rejection of a command into an error reply. The lab can reject a command that the console found valid
 * if another user has just changed something.
 */
function rejectionAsReply(error: unknown): Reply {
  if (error instanceof UsageError) return { ok: false, lines: [`% ${escapeControls(error.message)}`] };
  throw error;
}

function bindKeys(terminal: Interface, session: Console): void {
  const erase = (count: number): void => {
    for (let left = count; left > 0; left--) terminal.write(null, { name: 'backspace' });
  };
  const clearLine = (): void => {
    terminal.write(null, { ctrl: true, name: 'e' });
    terminal.write(null, { ctrl: true, name: 'u' });
  };
  const showBelow = (lines: string[]): void => {
    print(['', ...lines, ''].join('\n'));
    terminal.prompt(true);
  };

  // Readline has already inserted the key into the line by the time this listener runs.
  process.stdin.on('keypress', (key: string | undefined) => {
    if ((key !== '?' && key !== '\t') || terminal.line[terminal.cursor - 1] !== key) return;
    const typed = terminal.line.slice(0, terminal.cursor - 1);
    if (key === '?') {
      // A question mark is ordinary text in an output filter, a comment or a description.
      if (typed.includes('|') || /^\s*(!|desc)/i.test(typed)) return;
      print(['', ...session.help(typed).lines].join('\n'));
      print();
      return erase(1);
    }
    if (typed.trim() === '') return;
    erase(1);
    const { word, candidates } = session.complete(typed);
    const [only, other] = candidates;
    if (only === undefined) return;
    if (other !== undefined) return showBelow([candidates.join('  ')]);
    erase([...word].length);
    terminal.write(`${only} `);
  });
  terminal.on('SIGINT', () => {
    clearLine();
    terminal.write('\n');
  });
  terminal.on('SIGTSTP', () => {
    clearLine();
    terminal.write('end\n');
  });
}
