import { type ChildProcess, spawn } from 'node:child_process';
import { Writable } from 'node:stream';
import { EnvironmentError } from '@stplab/errors';
import { LAUNCHER } from './bytecode.ts';
import { canFreeze } from './freeze-support.ts';
import { labIdArgument } from './lab-processes.ts';
import { nodeEnvironment } from './node-environment.ts';
import { packageFile } from './package-files.ts';
import { startChild } from './start-child.ts';

const START_TIMEOUT_MS = 60_000;
const STDERR_TAIL_CHARS = 4000;

/**
 * Returns a node's name as an argument that nothing can take for an option: not Node.js, not the node's program, and
 * not code that splits the output of `ps` at spaces. A dash at the start of a word gets a backslash before it.
 */
function nameArgument(name: string): string {
  return name.replace(/(?<=^|\s)-/g, '\\-');
}

/** A node's operating-system process. It ends when the orchestrator's process ends, for whatever reason. */
export class NodeProcess {
  /** Resolves when the process ends, to a text that says how it ended and holds the end of its stderr. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  /** The shell that resumes a frozen node if the orchestrator ends. `prepareToFreeze` starts it. */
  private resumeShell: ChildProcess | null = null;

  /** The process does not read `name`. It is on the command line so that `ps` shows which node this is. */
  constructor(name: string, secret: string, bytecode: Uint8Array, labId?: string) {
    const labIdArguments = labId === undefined ? [] : [labIdArgument(labId)];
    const args = [packageFile(LAUNCHER), '--tied-to-stdin', ...labIdArguments, nameArgument(name)];
    const child = spawn(process.execPath, args, {
      env: {
        ...nodeEnvironment(),
        STPLAB_SECRET: secret,
        STPLAB_LISTEN: '127.0.0.1',
        STPLAB_CONTROL_PORT: '0',
        STPLAB_BYTECODE_BYTES: String(bytecode.length),
      },
      // The node leaves the terminal's process group, so that Ctrl-C reaches only the orchestrator.
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    });
    this.child = child;
    // If too many files are open, the child has no pipes at all, and the `error` event reports that.
    const bytecodePipe = child.stdio?.[3];
    if (bytecodePipe instanceof Writable) bytecodePipe.on('error', () => {}).end(bytecode);
    let stderr = '';
    child.stderr?.on('data', (data) => (stderr = `${stderr}${data}`.slice(-STDERR_TAIL_CHARS)));
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => resolve(`could not be started: ${error.message}`));
      child.on('close', (status, signal) => {
        this.stopResumeShell();
        resolve(`${signal ? `was ended by ${signal}` : `exited with status ${status}`}\n${stderr}`.trim());
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Waits until the node listens, and returns the port of its control socket. */
  controlPort(): Promise<number> {
    return new Promise((resolve, reject) => {
      const fail = (reason: string): void => reject(new EnvironmentError(reason));
      setTimeout(fail, START_TIMEOUT_MS, `was not ready after ${START_TIMEOUT_MS / 1000} s`).unref();
      void this.ended.then(fail);
      let stdout = '';
      this.child.stdout?.on('data', (data) => {
        const [, port] = /^control port (\d+)\n/m.exec((stdout += data)) ?? [];
        if (port) resolve(Number(port));
      });
    });
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }

  /**
   * Starts a shell that resumes the node if the orchestrator ends. A stopped process cannot notice that its standard
   * input has closed, so without the shell it would stay for ever.
   */
  async prepareToFreeze(): Promise<void> {
    this.resumeShell ??= await startChild('the helper that "freeze" needs', () =>
      spawn('/bin/sh', ['-c', 'read line; kill -CONT "$0"', String(this.pid)], {
        detached: true,
        stdio: ['pipe', 'ignore', 'ignore'],
      }),
    );
    if (this.child.exitCode !== null || this.child.signalCode !== null) this.stopResumeShell();
  }

  freeze(): void {
    this.child.kill('SIGSTOP');
  }

  thaw(): void {
    // A node that only stopped answering also counts as frozen. Windows has no SIGCONT to send to it.
    if (canFreeze('process')) this.child.kill('SIGCONT');
    this.stopResumeShell();
  }

  private stopResumeShell(): void {
    this.resumeShell?.kill('SIGKILL');
    this.resumeShell = null;
  }
}
