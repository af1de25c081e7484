import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

export const projectPath = (relative: string) => fileURLToPath(new URL(`../../${relative}`, import.meta.url));

/** Makes a temporary folder with the given files, and removes it when the test ends. Objects are written as JSON. */
export function scratch({ onTestFinished }: TestContext, files: Record<string, unknown> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'stplab-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content));
  }
  return folder;
}

/** Starts a program. `printed(pattern)` waits for a match on its standard error, and `ended` waits for it to exit. */
export function start(command: string, args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...options.env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (status) => resolve({ status, ...output })),
  );
  const printed = (pattern: RegExp) =>
    new Promise<void>((resolve, reject) => {
      const look = () => pattern.test(output.stderr) && resolve();
      look();
      child.stderr.on('data', look);
      void ended.then(() => reject(new Error(`the program exited without printing ${pattern}:\n${output.stderr}`)));
    });
  return { child, ended, printed };
}

/** Starts the built command, dist/stplab.js, as a user would. */
export function startStplab(args: string[], options: Parameters<typeof start>[2] = {}) {
  return start(process.execPath, [projectPath('dist/stplab.js'), ...args], options);
}

export const stplab = (...args: Parameters<typeof startStplab>) => startStplab(...args).ended;
