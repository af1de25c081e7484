import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { nodeEnvironment, startChild } from '@stplab/runtime';
import type { Namespace } from './peers.ts';

/**
 * A helper program from `programs/`, running as a child process. It prints one line when it is ready, and then one line
 * of JSON for each request.
 */
export class Program implements AsyncDisposable {
  private readonly lines: AsyncIterator<string>;
  private readonly ended: Promise<unknown>;

  private constructor(private readonly child: ChildProcess & { stdout: NodeJS.ReadableStream }) {
    this.lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    this.ended = once(child, 'close');
  }

  static async start(file: string, args: readonly (string | number)[] = [], namespace?: Namespace): Promise<Program> {
    const path = fileURLToPath(new URL(`programs/${file}`, import.meta.url));
    const prefix = namespace ? ['nsenter', `--net=${namespace.network}`] : [];
    const [command = '', ...commandArgs] = [...prefix, process.execPath, path, ...args.map(String)];
    // The baseline programs get the same environment as a lab's node, so that the comparison is fair.
    const program = new Program(
      await startChild(command, () =>
        spawn(command, commandArgs, { env: nodeEnvironment(), stdio: ['pipe', 'pipe', 'inherit'] }),
      ),
    );
    await program.nextLine();
    return program;
  }

  get pid(): number {
    return this.child.pid ?? NaN;
  }

  async ask<Reply>(request: unknown): Promise<Reply> {
    this.child.stdin?.write(`${JSON.stringify(request)}\n`);
    return JSON.parse(await this.nextLine()) as Reply;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended;
  }

  private async nextLine(): Promise<string> {
    const line = await this.lines.next();
    if (line.done) throw new Error(`${this.child.spawnargs.join(' ')} ended early`);
    return line.value;
  }
}
