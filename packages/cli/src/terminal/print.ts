import { createReadStream } from 'node:fs';
import { INDENTED, jsonChunks } from '@stplab/orchestrator';
import picocolors from 'picocolors';

function colorsFor(stream: NodeJS.WriteStream): ReturnType<typeof picocolors.createColors> {
  return picocolors.createColors(Boolean(stream.isTTY && stream.hasColors()));
}

export const color = colorsFor(process.stdout);
const errorColor = colorsFor(process.stderr);

/**
 * Escapes the control characters in users' text, so that the text cannot send commands to the terminal. Line breaks are
 * kept.
 */
export function escapeControls(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function print(text = ''): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(document: unknown): void {
  for (const chunk of jsonChunks(document, INDENTED)) process.stdout.write(chunk);
}

/**
 * Copies a file to standard output. It waits for a slow reader, so that the whole file is never in memory, and it stops
 * if the reader closes the pipe.
 */
export async function printFile(path: string): Promise<void> {
  for await (const chunk of createReadStream(path)) {
    if (await new Promise((resolve) => process.stdout.write(chunk, resolve))) return;
  }
}

export function printWarning(text: string): void {
  process.stderr.write(`${errorColor.yellow('warning:')} ${escapeControls(text)}\n`);
}

export function printError(text: string): void {
  process.stderr.write(`${errorColor.red('error:')} ${escapeControls(text)}\n`);
}
