import { createReadStream } from 'node:fs';
import { INDENTED, jsonChunks } from '@stplab/orchestrator';
import picocolors from 'picocolors';

function colorsFor(stream: NodeJS.WriteStream): ReturnType<typeof picocolors.createColors> {
  return picocolors.createColors(Boolean(stream.isTTY && stream.hasColors()));
}

export const color = colorsFor(process.stdout);
const errorColor = colorsFor(process.stderr);

/** Users' text with its control characters made visible, so that it cannot drive the terminal. Line breaks stay. */
export function escapeControls(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function print(text = ''): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(document: unknown): void {
  for (const chunk of jsonChunks(document, INDENTED)) process.stdout.write(chunk);
}

/** Waits for a slow reader, so that the file is never held in memory, and stops if the reader has gone. */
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
