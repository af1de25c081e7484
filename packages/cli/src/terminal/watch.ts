import { setTimeout } from 'node:timers/promises';
import { interruptible } from '../interrupt.ts';
import { color, print } from './print.ts';

const REDRAW_MS = 500;
/**
 * These escape sequences switch to and from the terminal's alternate screen, with the cursor hidden and line wrapping
 * off.
 */
const ENTER_ALTERNATE_SCREEN = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE_ALTERNATE_SCREEN = '\x1b[?7h\x1b[?25h\x1b[?1049l';
const CURSOR_HOME = '\x1b[H';
const CLEAR_LINE = '\x1b[2K';
const CLEAR_BELOW = '\x1b[J';

/**
 * Shows the text that `render` returns until Ctrl-C. On a terminal it is redrawn in place. Otherwise it is printed
 * again whenever it changes.
 */
export function watch(render: () => Promise<string>): Promise<void> {
  const { stdout } = process;
  return interruptible(async (signal) => {
    let lastText = '';
    let hasReader = true;
    stdout.once('error', () => (hasReader = false));
    if (stdout.isTTY) stdout.write(ENTER_ALTERNATE_SCREEN);
    try {
      while (!signal.aborted && hasReader) {
        const text = await render();
        if (stdout.isTTY) stdout.write(screenText(text, stdout.rows || Infinity));
        else if (text !== lastText) print(`${new Date().toISOString()}\n${text}\n`);
        lastText = text;
        await setTimeout(REDRAW_MS, null, { signal }).catch(() => {});
      }
    } finally {
      if (stdout.isTTY) stdout.write(`${LEAVE_ALTERNATE_SCREEN}${lastText && `${lastText}\n`}`);
    }
  });
}

/** Returns the text that redraws the screen, cut to fit a terminal of `rows` lines. */
function screenText(text: string, rows: number): string {
  const lines = text.split('\n');
  const maxLines = Math.max(1, rows - 2);
  const overflowNote = lines.length > maxLines ? `${lines.length - maxLines} more lines do not fit. ` : '';
  const footer = color.dim(`${overflowNote}${new Date().toLocaleTimeString('en-GB')}; Ctrl-C to leave`);
  return `${CURSOR_HOME}${[...lines.slice(0, maxLines), '', footer].map((line) => CLEAR_LINE + line).join('\n')}${CLEAR_BELOW}`;
}
